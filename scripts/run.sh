#!/usr/bin/env bash
# Installs what Earmark needs, builds it and runs it. Arguments go to Earmark.
set -euo pipefail
called_from=$PWD
source "$(dirname "$0")/setup.sh"
install_window_packages
manifest=$PWD/Cargo.toml
cd "$called_from"
exec cargo run --release --locked --manifest-path "$manifest" -- "$@"
