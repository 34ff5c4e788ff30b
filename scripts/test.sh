#!/usr/bin/env bash
# Runs the tests. They need no display and no sound card.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
# Ubuntu's Chromium is a snap, which cannot read the test's temporary folder.
if grep -qsx 'ID=debian' /etc/os-release; then
  install_packages chromium
fi
install_packages parallel ffmpeg libfontconfig1 fonts-noto-core fonts-noto-cjk
cargo test --locked --all-features "$@"
cargo test --locked --all-features --lib -- --ignored text_line:: right_to_left::
if command -v parallel >/dev/null; then
  cargo test --locked --all-features --test command_line -- --ignored archive::
else
  echo "GNU parallel is not installed, so the recipe for archives was not tested." >&2
fi
if command -v ffmpeg >/dev/null; then
  cargo test --locked --all-features --test command_line -- --ignored ffmpeg::
else
  echo "ffmpeg is not installed, so the formats that need it were not tested." >&2
fi
if command -v chromium >/dev/null; then
  cargo test --locked --all-features --test page -- --ignored
else
  echo "Chromium is not installed, so the exported page was not tested." >&2
fi
