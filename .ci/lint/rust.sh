#!/bin/bash
# Checks the format of all Rust, and lints it with Clippy.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
rustfmt --edition 2021 --check bindings/rust/src/lib.rs examples/cranelift/src/main.rs test/writers/scenarios.rs

# Clippy as the compiler of our own crates alone, so that the dependencies that are built already serve.
export CARGO_TARGET_DIR="$TAILORPROF_CARGO_TARGET"
(cd examples/cranelift && RUSTC_WORKSPACE_WRAPPER=clippy-driver CLIPPY_ARGS=-Dwarnings cargo build --quiet)
crate="$CARGO_TARGET_DIR/libtailorprof.rlib"
clippy-driver --edition 2021 -D warnings --crate-type rlib --crate-name tailorprof bindings/rust/src/lib.rs -o "$crate"
clippy-driver --edition 2021 -D warnings --extern "tailorprof=$crate" test/writers/scenarios.rs -o "$crate.scenarios"
