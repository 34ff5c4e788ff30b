#!/usr/bin/env bash
# Installs what the tests need and runs them. They need no screen and no sound card.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
cargo test --locked "$@"
