#!/usr/bin/env bash
# Remakes screenshots/ by following the guides on the built-in samples, on a private screen.
# The manual is built into the program, so build again afterwards.
set -euo pipefail

if [[ ${1:-} != --on-screen ]]; then
  source "$(dirname "$0")/setup.sh"
  install_window_packages
  install_packages xvfb xauth xdotool openbox imagemagick pngquant gifsicle
  cargo build --release --locked
  # The export dialog shows this path, so it is a plain one.
  home=/tmp/home
  mkdir "$home"
  trap 'rm -r "$home"' EXIT
  env -u WAYLAND_DISPLAY -u XDG_CONFIG_HOME -u XDG_CACHE_HOME -u XDG_DATA_HOME -u EARMARK_HOME HOME="$home" \
    xvfb-run -a -s '-screen 0 1440x900x24' scripts/screenshots.sh --on-screen "$(realpath "${CARGO_TARGET_DIR:-target}/release/earmark")"
  exit
fi

earmark=$2
samples=~/.local/share/earmark/samples
# ALSA's null device, so that the window does not report a missing sound card.
echo 'pcm.!default { type null }' >~/.asoundrc
openbox &
trap 'kill $(jobs -p)' EXIT

start() {
  [[ -z ${editor:-} ]] || { kill "$editor" && wait "$editor"; } || true
  # A search for windows fails if one vanishes meanwhile.
  sleep 1
  "$earmark" "$@" &
  editor=$!
  window=$(xdotool search --sync --onlyvisible --pid "$editor")
  sleep 3
}
point() { xdotool mousemove --window "$window" "$1" "$2" sleep 0.4; }
click() { point "$1" "$2" && xdotool click 1 sleep 0.8; }
press() { xdotool key --delay 500 "$@" && sleep 0.5; }
type_number() { click "$1" "$2" && press ctrl+a && xdotool type "$3" && press Return; }
# Takes the sample's place in File > Open a sample, counted from 0.
open_sample() {
  local old_title
  old_title=$(xdotool getwindowname "$window")
  click 25 18 && click 80 149 && click 330 $((150 + 24 * $1))
  for _ in {1..120}; do
    [[ $(xdotool getwindowname "$window") == "$old_title" ]] || { wait_until_still && return; }
    sleep 1
  done
  echo "Sample $1 did not open." >&2
  exit 1
}
# On a busy machine a fixed wait would catch the window in the middle of its work.
wait_until_still() {
  local before=none now=
  until [[ $now == "$before" ]]; do
    before=$now
    sleep 2
    now=$(import -window "$window" rgb:- | md5sum)
  done
}
# 256 colours make each picture a third of the size, and all of them go into the program.
picture() {
  xdotool mousemove 0 0 sleep 2
  import -window "$window" png:- | pngquant --strip --nofs --speed 1 - >"screenshots/$1.png"
}
# Adds a frame with a caption to the moving picture, for a time in hundredths of a second.
frame() {
  import -window "$window" -resize 960x miff:- |
    convert - -background '#0e0f12' -gravity south -splice 0x36 -font crates/core/assets/fonts/Inter-SemiBold.otf -pointsize 18 \
      -fill white -annotate +0+6 "$1" +repage -set delay "$2" miff:- >>~/frames.miff
}

start
open_sample 0
point 1174 143
frame 'Drag the threshold, and the segments follow' 120
xdotool mousedown 1
for x in 1150 1130 1110 1130 1150 1174 1215 1245 1260 1275 1285 1260 1215 1174; do
  point "$x" 143
  frame 'Drag the threshold, and the segments follow' 25
done
xdotool mouseup 1 mousemove 0 0
press ctrl+z Down
frame 'Down plays a segment' 140
press k
frame 'K keeps it, and plays the next' 140
press x
frame 'X rejects one' 140
press k
frame 'Ctrl+E exports the kept ones as clips' 220
convert ~/frames.miff -append +dither -colors 255 -unique-colors ~/palette.png
convert ~/frames.miff +dither -remap ~/palette.png -loop 0 gif:- | gifsicle -O3 >screenshots/tuning.gif

press Down k
picture editor
press g shift+Right shift+Right
picture sheet
press Escape g ctrl+2
click 1133 60 && wait_until_still
press Home
picture sounds
press Escape ctrl+1 ctrl+a k Escape ctrl+p
type_number 1315 86 120
click 1071 350
picture compose
press ctrl+1 ctrl+z ctrl+z ctrl+z
# Pin, the Learn tab, its Foreground step, and a higher threshold.
press p
for place in '1173 250' '1290 668' '1080 728' '1290 378'; do
  # shellcheck disable=SC2086
  click $place
done
picture learn

start
open_sample 1
picture card
press ctrl+2 && wait_until_still
press Home Right space && wait_until_still
picture highlights
press ctrl+a k Escape space ctrl+e
picture export
press Escape ctrl+1

open_sample 2
press shift+l ctrl+Next
press Down x k k k k x x k k x k k x x k k k x k x k k k k k x k x k k k k space g
wait_until_still
picture birdnet
# Apply the thresholds, and in the activity give both sites a position and the clock a zone.
click 90 689
click 405 66
click 728 66
press Tab && xdotool type '52.3, 0.3' && press Tab Tab Tab && xdotool type '52.3, 0.3' && press Return
wait_until_still
click 300 129
press Tab Tab && xdotool type '+1' && press Return
wait_until_still
picture activity
press shift+l

open_sample 3
xdotool keydown shift
point 78 389
xdotool mousedown 1 sleep 0.3
point 100 279
xdotool mouseup 1 keyup shift
press k q && wait_until_still
press z Down k k space
picture find

open_sample 4
press ctrl+3 && wait_until_still
press Down Down space
picture songs

open_sample 5
press ctrl+4 && wait_until_still
picture takes

open_sample 6
"$earmark" library add ~/.local/share/earmark/Library.db "$samples/Music"
press ctrl+5 && wait_until_still
press Down k k space
picture identify

cp -r "$samples/Memory card" ~/archive
(cd && "$earmark" segment archive --top 5 --format json --output archive.jsonl)
start ~/archive.jsonl
press Down k k x shift+g
picture archive

start
xdotool key ctrl+shift+f sleep 1 type kept && wait_until_still
press Down space
picture catalogue
