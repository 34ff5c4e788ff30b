#!/usr/bin/env bash
# Fuzzes each of our parsers, or those that are named, under a cap on memory:  scripts/fuzz.sh [TEST...]
# SECS is the time for each (600), and SEED chooses the inputs (the present time).
set -euo pipefail
source "$(dirname "$0")/setup.sh"
MEMORY_KB=2000000
secs=${SECS:-600}
seed=${SEED:-$(date +%s)}
program=$(cargo test --locked --all-features --lib --no-run 2>&1 | sed -n 's/.*Executable.*(\(.*earmark_core.*\))/\1/p')
names=("$@")
((${#names[@]})) || mapfile -t names < <("$program" --list tests::fuzz:: | sed -n 's/^tests::fuzz::\(.*\): test$/\1/p')
status=0
for name in "${names[@]}"; do
  folder=$(mktemp -d)
  # A run that is still going a minute after its end is stuck on one input.
  if (ulimit -v "$MEMORY_KB" && EARMARK_FUZZ_SECS=$secs EARMARK_FUZZ_SEED=$seed EARMARK_FUZZ_DIR=$folder \
    timeout $((secs + 60)) "$program" --exact "tests::fuzz::$name" --nocapture --quiet); then
    rm -r "$folder"
  else
    echo "$name failed with seed $seed. Its input is in $folder; add it to tests/fixtures/fuzz." >&2
    status=1
  fi
done
exit "$status"
