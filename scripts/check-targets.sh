#!/usr/bin/env bash
# Type-checks and lints the code for Windows and macOS, tests included, so that it cannot break there unseen.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
source scripts/cross.sh
# Even a check of the standard library for Windows calls dlltool.
install_packages binutils-mingw-w64-x86-64
for target in "$WINDOWS" aarch64-apple-darwin; do
  # Nothing is linked, so the C of Opus and SQLite need not be built, which would take that system's compiler.
  (
    export "CC_${target//-/_}=true" "AR_${target//-/_}=true" "CMAKE_${target//-/_}=true"
    # For Windows that lint fires even where the initialiser is const.
    cross_cargo "$target" clippy --lib --bins --tests -- -D warnings -A clippy::missing_const_for_thread_local
  )
done
