#!/usr/bin/env bash
# Measures all of docs/methods/performance.md, or the groups named: window, review, survey, catalogue, highlights, sounds,
# isolate, chorus, find, models, songs, takes, identify, length, files, codecs.
set -euo pipefail
source "$(dirname "$0")/setup.sh"
install_packages ffmpeg time
cargo bench --locked --features bench --bench speed -- "$@"
