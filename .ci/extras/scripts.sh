# The linters of the shell and Python scripts, and Python's type checker.
command -v shellcheck >/dev/null || apt_install shellcheck
pip_install ruff 0.14.0
pip_install mypy 1.18.2
export TAILORPROF_RUFF="$TAILORPROF_CACHE/ruff-0.14.0/bin/ruff"
export TAILORPROF_MYPY="$TAILORPROF_CACHE/mypy-1.18.2"
