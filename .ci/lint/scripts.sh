#!/bin/bash
# Lints the shell scripts with ShellCheck and the Python with Ruff, and checks the types of the Python source.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
mapfile -t scripts < <(find .ci examples test -name '*.sh' | sort)
shellcheck --shell=bash .ci/run "${scripts[@]}"
"$TAILORPROF_RUFF" check --quiet --no-cache --line-length 120 --extend-select E501 adapters bench bindings examples test
mapfile -t sources < <(find adapters bench bindings examples -name '*.py' | sort)
MYPYPATH=test/spark/jobs PYTHONPATH="$TAILORPROF_MYPY" python3 -m mypy --strict --ignore-missing-imports \
  --cache-dir /dev/null "${sources[@]}"
