#!/usr/bin/env bash
# Runs the tests. They need no display and no sound card.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
# Ubuntu's Chromium is a snap, which cannot read the test's temporary folder.
if grep -qsx 'ID=debian' /etc/os-release; then
  install_packages chromium
fi
install_packages parallel
cargo test --locked --all-features "$@"
if command -v parallel >/dev/null; then
  cargo test --locked --all-features --test command_line -- --ignored
else
  echo "GNU parallel is not installed, so the recipe for archives was not tested." >&2
fi
if command -v chromium >/dev/null; then
  cargo test --locked --all-features --test page -- --ignored
else
  echo "Chromium is not installed, so the exported page was not tested." >&2
fi
