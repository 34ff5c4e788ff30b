# shellcheck shell=bash
# Sourced after setup.sh by the scripts that build or check for another system.

WINDOWS=x86_64-pc-windows-gnu
export WINDOWS

has_standard_library_for() {
  [[ -d $(rustc --print target-libdir --target "$1") ]]
}

# Runs `cargo SUBCOMMAND --target TARGET ...`. Debian's Rust comes with the source of its standard library, and builds
# that for any target. Other systems get the library from rustup.
cross_cargo() {
  local target=$1 subcommand=$2
  shift 2
  if ! has_standard_library_for "$target" && grep -qsx 'ID=debian' /etc/os-release && grep -qs '^12' /etc/debian_version; then
    install_packages rustc-web cargo-web rust-web-src rust-web-clippy >&2
    # Another compiler's files would replace those of the usual builds.
    PATH=/usr/bin:$PATH RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$(cross_folder) \
      cargo "$subcommand" -Zbuild-std=std,panic_unwind --locked --target "$target" "$@"
  else
    has_standard_library_for "$target" || rustup target add "$target" >&2
    CARGO_TARGET_DIR=$(cross_folder) cargo "$subcommand" --locked --target "$target" "$@"
  fi
}

cross_folder() {
  echo "${CARGO_TARGET_DIR:-target}/cross"
}

install_windows_compiler() {
  install_packages g++-mingw-w64-x86-64 >&2
}
