#!/usr/bin/env bash
# Builds a Debian package for this machine's architecture, in the target folder, and prints its path.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
source scripts/packaging.sh
install_packages dpkg-dev >&2
cargo build --release --locked
usr=$work/debian/earmark/usr
earmark=$usr/bin/earmark
docs=$usr/share/doc/earmark

install -D -s "$packages/release/earmark" "$earmark"
write_shared_files "$usr/share" "$earmark"
for file in README.md CHANGELOG.md docs/*.md docs/*/*.md screenshots/*; do
  install -D -m 644 "$file" "$docs/$file"
done
cat LICENSE crates/core/assets/fonts/OFL.txt >"$docs/copyright"
scripts/licences.sh --texts | gzip -9n >"$docs/dependencies.txt.gz"

architecture=$(dpkg --print-architecture)
# dpkg-shlibdeps wants to be in a source package.
touch "$work/debian/control"
mkdir "$work/debian/earmark/DEBIAN"
linked=$(cd "$work" && dpkg-shlibdeps -O "$earmark" | cut -d= -f2-)
cat >"$work/debian/earmark/DEBIAN/control" <<END
Package: earmark
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-The Earmark project}${DEBEMAIL:+ <$DEBEMAIL>}
Installed-Size: $(du -sk "$usr" | cut -f1)
Depends: $linked$(printf ', %s' "${WINDOW_PACKAGES[@]}")
Recommends: xdg-desktop-portal-gtk | xdg-desktop-portal-backend | zenity, xdg-utils
Suggests: ffmpeg
Section: sound
Priority: optional
Description: finds the moments worth hearing in long recordings
 Earmark shows a spectrogram with the notable moments marked, plays them, and
 exports the chosen ones. It also summarises a recording, splits a concert into
 songs, lines up recordings of one event, and finds known music in a broadcast.
END
package=$packages/earmark_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$work/debian/earmark" "$package" >&2
echo "$package"
