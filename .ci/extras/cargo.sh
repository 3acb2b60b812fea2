# Rust, for the crate and its example. Cranelift takes a while to build, so that begins while the other extras download.
if ! command -v cargo >/dev/null; then
  echo 'Rust is missing. Install it with rustup.' >&2
  exit 1
fi
cargo clippy --version >/dev/null 2>&1 || rustup component add clippy
cargo fmt --version >/dev/null 2>&1 || rustup component add rustfmt
export TAILORPROF_CARGO_TARGET="$TAILORPROF_CACHE/cargo-target"
(cd examples/cranelift && cargo build --quiet --target-dir "$TAILORPROF_CARGO_TARGET") &
checks+=($!)
