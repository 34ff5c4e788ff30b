#!/usr/bin/env bash
# Compares the pretrained models' answers and times with those of their makers' runtimes, on the start of a recording:
#
#     scripts/compare-models.sh FOLDER_OF_MODELS RECORDING
set -euo pipefail
EARMARK_MODELS=$(realpath "$1")
export EARMARK_MODELS
recording=$(realpath "$2")
source "$(dirname "$0")/setup.sh"
install_packages ffmpeg python3 python3-venv
target=${CARGO_TARGET_DIR:-target}
[[ -x $target/makers-venv/bin/pip ]] || python3 -m venv "$target/makers-venv"
"$target/makers-venv/bin/pip" install --quiet --disable-pip-version-check ai-edge-litert==2.4.1 onnxruntime==1.32.0
cargo build --locked --release --example model_answers
"$target/makers-venv/bin/python" -B benches/makers.py "$target/release/examples/model_answers" "$EARMARK_MODELS" "$recording"
