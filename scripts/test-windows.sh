#!/usr/bin/env bash
# Runs the command line's tests for Windows under Wine, on Debian or Ubuntu. Arguments go to the tests.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
source scripts/cross.sh
install_windows_compiler
install_packages wine wine64
WINEPREFIX=$(mktemp -d)
export WINEPREFIX WINEDEBUG=-all LC_ALL=C.UTF-8 CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
trap 'wineserver --wait; rm -r "$WINEPREFIX"' EXIT
wineboot --init

system=$WINEPREFIX/drive_c/windows/system32
# Rust takes its random numbers from a library that Wine 8 lacks.
if [[ ! -e $system/bcryptprimitives.dll ]]; then
  x86_64-w64-mingw32-gcc -shared -x c -o "$system/bcryptprimitives.dll" - -ladvapi32 <<'END'
unsigned char SystemFunction036(void *bytes, unsigned long count);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) { return SystemFunction036(bytes, count); }
END
fi
# Only the package has this linked in.
cp "$(x86_64-w64-mingw32-gcc -print-file-name=libssp-0.dll)" "$system"
cross_cargo "$WINDOWS" test --release --test command_line -- "$@"
