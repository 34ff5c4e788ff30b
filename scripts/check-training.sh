#!/usr/bin/env bash
# Formatting, lints and types of the Python in training/ and benches/.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
source scripts/python.sh
venv=$(realpath -m "${CARGO_TARGET_DIR:-target}/training-venv")
install_python_packages "$venv"
cd training
"$venv/bin/ruff" format --no-cache --check --config pyproject.toml . ../benches
"$venv/bin/ruff" check --no-cache --config pyproject.toml . ../benches
"$venv/bin/mypy" --cache-dir "$venv/mypy-cache" . ../benches/makers.py
