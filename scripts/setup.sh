# shellcheck shell=bash
# Sourced by the other scripts. Installs, on Debian or Ubuntu, whatever is missing; elsewhere it does nothing.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

install_packages() {
  command -v apt-get >/dev/null || return 0
  local package missing=() sudo=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

has_new_enough_rust() {
  local have
  have=$(cargo --version 2>/dev/null | cut -d' ' -f2) && [[ -n $have ]] && printf '%s\n' "$1" "$have" | sort -VC
}

# The distributions' own Rust is too old, so it comes from rustup. The default toolchain is left as it is.
install_rust() {
  local needed
  needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
  has_new_enough_rust "$needed" && return
  export PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
  has_new_enough_rust "$needed" && return
  if ! command -v rustup >/dev/null; then
    install_packages curl ca-certificates
    curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path --default-toolchain none
  fi
  rustup toolchain install "$needed" --profile minimal --component rustfmt,clippy
  export RUSTUP_TOOLCHAIN=$needed
}

# cmake and a C compiler build the Opus decoder.
install_packages build-essential pkg-config cmake libasound2-dev ca-certificates
install_rust

# The window loads these when it opens, so a build does not show that they are missing.
WINDOW_PACKAGES=(
  libgl1 libegl1 libgl1-mesa-dri libfontconfig1 libasound2-plugins libdbus-1-3
  libx11-6 libx11-xcb1 libxcb1 libxcursor1 libxi6 libxrender1 libxkbcommon0 libxkbcommon-x11-0
  libwayland-client0 libwayland-egl1
)

install_window_packages() {
  install_packages "${WINDOW_PACKAGES[@]}"
}
