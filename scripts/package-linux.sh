#!/usr/bin/env bash
# Builds a tarball that runs as unpacked, in the target folder, and prints its path.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
source scripts/packaging.sh
cargo build --release --locked
name=earmark-$version-linux-$(uname -m)

install -D -s "$packages/release/earmark" "$work/$name/bin/earmark"
write_shared_files "$work/$name/share" "$work/$name/bin/earmark"
write_notices "$work/$name/share/doc/earmark" host-tuple
tar --owner=0 --group=0 -C "$work" -czf "$packages/$name.tar.gz" "$name"
echo "$packages/$name.tar.gz"
