#!/usr/bin/env bash
# Builds, on Debian or Ubuntu, a zip and an installer for 64-bit Windows in the target folder, and prints their paths.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
source scripts/cross.sh
source scripts/packaging.sh
install_windows_compiler
install_packages nsis zip icoutils librsvg2-bin >&2
name=earmark-$version-windows-x86_64
folder=$work/$name
tools=x86_64-w64-mingw32

for pixels in 16 24 32 48 64 256; do
  rsvg-convert -w "$pixels" -h "$pixels" assets/icon.svg -o "$work/icon-$pixels.png"
done
icotool --create -o "$work/earmark.ico" "$work"/icon-??.png --raw "$work/icon-256.png"
"$tools-windres" -I "$work" -I assets/windows -D "VERSION=${version//./,},0" -D "VERSION_TEXT=\\\"$version\\\"" \
  assets/windows/earmark.rc "$work/resources.o"
# Opus needs the stack protector. Found on its own, that library is linked in, and is not needed as a DLL.
cp "$("$tools-gcc" -print-file-name=libssp.a)" "$work"
cross_cargo "$WINDOWS" rustc --release --bin earmark -- -L "native=$work" \
  -C "link-arg=$work/resources.o" -C link-arg=-ladvapi32 -C link-arg=-lmsvcrt

# A Windows program either always has a console or never has one. Shells prefer .com to .exe, so typing `earmark` runs the
# one with a console, and a click runs the one without.
write_notices "$folder" "$WINDOWS"
built=$(cross_folder)/$WINDOWS/release/earmark.exe
"$tools-objcopy" --strip-all "$built" "$folder/earmark.com"
"$tools-objcopy" --strip-all --subsystem windows "$built" "$folder/earmark.exe"
if "$tools-objdump" -p "$folder/earmark.exe" | grep 'DLL Name: lib' >&2; then
  echo "The program needs a DLL that Windows does not have." >&2
  exit 1
fi

rm -f "$packages/$name.zip"
(cd "$work" && zip -qr9 "$packages/$name.zip" "$name")
makensis -V2 -WX "-DVERSION=$version" "-DFILES=$folder" "-DICON=$work/earmark.ico" "-DOUT=$packages/$name-setup.exe" \
  assets/windows/installer.nsi >&2
printf '%s\n' "$packages/$name.zip" "$packages/$name-setup.exe"
