#!/usr/bin/env bash
# Builds a Debian package for this machine's architecture, in the target folder, and prints its path.
set -euo pipefail
umask 022
source "$(dirname "$0")/setup.sh"
install_packages dpkg-dev >&2
cargo build --release --locked
target=${CARGO_TARGET_DIR:-target}
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
usr=$work/debian/earmark/usr
earmark=$usr/bin/earmark

put() { install -D -m 644 "$1" "$usr/share/$2"; }
install -D -s "$target/release/earmark" "$earmark"
put assets/earmark.desktop applications/earmark.desktop
put assets/earmark-mime.xml mime/packages/earmark.xml
put assets/icon.svg icons/hicolor/scalable/apps/earmark.svg
put <("$earmark" completions bash) bash-completion/completions/earmark
put <("$earmark" completions zsh) zsh/vendor-completions/_earmark
put <("$earmark" completions fish) fish/vendor_completions.d/earmark.fish
"$earmark" manual --out "$usr/share/man/man1"
gzip -9n "$usr"/share/man/man1/*
for file in README.md docs/*.md screenshots/*.png; do
  put "$file" "doc/earmark/$file"
done
put <(cat LICENSE assets/fonts/OFL.txt) doc/earmark/copyright
scripts/licences.sh --texts | gzip -9n >"$usr/share/doc/earmark/dependencies.txt.gz"

version=$("$earmark" --version | cut -d' ' -f2)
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
package=$target/earmark_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$work/debian/earmark" "$package" >&2
realpath "$package"
