#!/usr/bin/env bash
# Fails if a dependency, on any system, cannot be had under one of the licences below.
# With --texts, prints instead the licence files of those that a build uses: for the target that follows, or for this machine.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
install_packages jq >&2

# MPL-2.0 is Symphonia's: it binds only changes to its own files. The two font licences allow embedding.
# CDLA-Permissive-2.0 is that of the list of root certificates.
allowed='["MIT", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "ISC", "Zlib", "BSL-1.0", "Unicode-3.0",
  "MPL-2.0", "OFL-1.1", "Ubuntu-font-1.0", "CDLA-Permissive-2.0"]'

if [[ ${1:-} == --texts ]]; then
  cargo metadata --locked --format-version 1 --filter-platform "${2:-host-tuple}" |
    jq -r '.packages[] | select(.source) | [.name, .version, .license, .manifest_path] | @tsv' |
    while IFS=$'\t' read -r name version licence manifest; do
      printf '\n==== %s %s: %s. Source: https://crates.io/crates/%s/%s\n\n' "$name" "$version" "$licence" "$name" "$version"
      find "$(dirname "$manifest")" -maxdepth 2 -type f \
        \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -iname '[ou]fl*.txt' \) -exec cat {} +
    done
  exit
fi

refused=$(cargo metadata --locked --format-version 1 | jq -r --argjson allowed "$allowed" '
  def is_allowed: gsub("[()]"; "") | split(" AND ") | all([splits(" OR | */ *")] | any(IN($allowed[])));
  .packages[] | select(.license // "none" | is_allowed | not) | "\(.name) \(.version): \(.license)"')
[[ -z $refused ]] || { printf 'These licences are not on the list:\n%s\n' "$refused" >&2; exit 1; }
