#!/usr/bin/env bash
# Remakes screenshots/ from the release build and synthesised sound, on a private screen.
set -euo pipefail

if [[ ${1:-} == --on-screen ]]; then
  # ALSA's null device, so that the window does not report a missing sound card.
  echo 'pcm.!default { type null }' >"$HOME/.asoundrc"
  openbox &
  trap 'kill $(jobs -p)' EXIT
  earmark=$2/earmark
  start() {
    [[ -z ${editor:-} ]] || { kill "$editor" && wait "$editor"; } || true
    "$earmark" "$@" &
    editor=$!
    window=$(xdotool search --sync --onlyvisible --pid "$editor")
    sleep 3
  }
  start
  # "Try a sample"
  xdotool mousemove --window "$window" 775 440 sleep 0.3 click 1
  sleep 4
  xdotool key --delay 400 Down k x k Down k mousemove 0 0
  sleep 3
  import -window "$window" -strip screenshots/editor.png
  xdotool key --delay 400 g shift+Right shift+Right sleep 2
  import -window "$window" -strip screenshots/sheet.png
  xdotool key --delay 400 Escape g
  xdotool key ctrl+2 sleep 2 key Home sleep 3
  import -window "$window" -strip screenshots/sounds.png
  xdotool key --delay 400 Escape ctrl+1
  # Pin, the Learn tab, its Foreground step, and a higher threshold.
  xdotool key p sleep 0.5
  for place in '1173 270' '1290 688' '1080 748' '1290 398'; do
    # shellcheck disable=SC2086
    xdotool mousemove --window "$window" $place sleep 0.5 click 1 sleep 1
  done
  xdotool mousemove 0 0 sleep 2
  import -window "$window" -strip screenshots/learn.png

  (cd && "$2/examples/demo-sound" && "$earmark" library add .local/share/earmark/Library.db Music)
  start ~/Dawn.wav
  # A box around the first song, kept, and then more like it.
  xdotool mousemove --window "$window" 84 345 keydown shift mousedown 1 sleep 0.3 \
    mousemove --window "$window" 116 242 sleep 0.3 mouseup 1 keyup shift
  xdotool key --delay 800 k q z Down k k space mousemove 0 0 sleep 2
  import -window "$window" -strip screenshots/find.png
  start ~/Concert.wav
  xdotool key ctrl+3 sleep 4 key --delay 400 Down Down space sleep 2
  import -window "$window" -strip screenshots/songs.png
  start ~/Festival
  xdotool key ctrl+4 sleep 6
  import -window "$window" -strip screenshots/takes.png
  start ~/Broadcast.wav
  xdotool key ctrl+5 sleep 6 key --delay 400 Down k k space sleep 3
  import -window "$window" -strip screenshots/identify.png
  exit
fi

source "$(dirname "$0")/setup.sh"
install_window_packages
install_packages xvfb xauth xdotool openbox imagemagick
cargo build --release --locked --bin earmark --example demo-sound
home=$(mktemp -d)
trap 'rm -r "$home"' EXIT
env -u WAYLAND_DISPLAY -u XDG_CONFIG_HOME -u XDG_CACHE_HOME -u XDG_DATA_HOME HOME="$home" \
  xvfb-run -a -s '-screen 0 1440x900x24' scripts/screenshots.sh --on-screen "$(realpath "${CARGO_TARGET_DIR:-target}/release")"
