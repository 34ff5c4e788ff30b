# shellcheck shell=bash
# Sourced after setup.sh by the scripts that make packages. Each works in $work, and leaves its packages in $packages.

umask 022
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
mkdir -p "${CARGO_TARGET_DIR:-target}"
packages=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
export version packages

# Writes the changelog and the licences into the folder $1, for a program that is built for the target $2.
# The manual is in the program.
write_notices() {
  mkdir -p "$1"
  cp CHANGELOG.md "$1/CHANGELOG.txt"
  cat LICENSE crates/core/assets/fonts/OFL.txt >"$1/LICENSE.txt"
  scripts/licences.sh --texts "$2" >"$1/DEPENDENCIES.txt"
}

# Writes what a Linux desktop and shell need into the folder $1, for the program $2.
write_shared_files() {
  put() { install -D -m 644 "$2" "$1"; }
  put "$1/applications/earmark.desktop" assets/earmark.desktop
  put "$1/mime/packages/earmark.xml" assets/earmark-mime.xml
  put "$1/icons/hicolor/scalable/apps/earmark.svg" assets/icon.svg
  put "$1/bash-completion/completions/earmark" <("$2" completions bash)
  put "$1/zsh/vendor-completions/_earmark" <("$2" completions zsh)
  put "$1/fish/vendor_completions.d/earmark.fish" <("$2" completions fish)
  "$2" manual --out "$1/man/man1"
  gzip -9n "$1"/man/man1/*
}
