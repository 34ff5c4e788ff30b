#!/usr/bin/env bash
# Builds, on a Mac, a disk image with Earmark.app for both kinds of processor in the target folder, and prints its path.
set -euo pipefail
[[ $(uname) == Darwin ]] || { echo "This script needs macOS." >&2; exit 1; }
source "$(dirname "$0")/setup.sh"
source scripts/packaging.sh
for needed in cmake:cmake jq:jq rsvg-convert:librsvg; do
  command -v "${needed%:*}" >/dev/null || brew install "${needed#*:}" >&2
done
# cpal links to parts of Core Audio that came with this version.
export MACOSX_DEPLOYMENT_TARGET=14.2
app=$work/image/Earmark.app
mkdir -p "$app/Contents/MacOS" "$work/earmark.iconset"

programs=()
for target in aarch64-apple-darwin x86_64-apple-darwin; do
  rustup target add "$target" >&2
  cargo build --release --locked --target "$target"
  programs+=("$packages/$target/release/earmark")
done
lipo -create -output "$app/Contents/MacOS/earmark" "${programs[@]}"

write_notices "$app/Contents/Resources" aarch64-apple-darwin
for points in 16 32 128 256 512; do
  icon=$work/earmark.iconset/icon_${points}x$points
  rsvg-convert -w "$points" -h "$points" assets/icon.svg -o "$icon.png"
  rsvg-convert -w $((2 * points)) -h $((2 * points)) assets/icon.svg -o "$icon@2x.png"
done
iconutil --convert icns --output "$app/Contents/Resources/earmark.icns" "$work/earmark.iconset"
sed "s/@VERSION@/$version/; s/@OLDEST_SYSTEM@/$MACOSX_DEPLOYMENT_TARGET/" assets/macos/Info.plist >"$app/Contents/Info.plist"
# This signature names no developer. Without any, macOS calls a downloaded bundle damaged.
codesign --force --sign - "$app"

ln -s /Applications "$work/image/Applications"
image=$packages/earmark-$version-macos.dmg
hdiutil create -ov -volname Earmark -srcfolder "$work/image" -format UDZO "$image" >&2
echo "$image"
