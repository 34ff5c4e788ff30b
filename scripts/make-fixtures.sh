#!/usr/bin/env bash
# Remakes tests/fixtures: two seconds of rising sines in formats that Earmark reads but cannot write.
# Needs ffmpeg. crates/core/src/audio_formats/tests/coded.rs computes the same sines and compares.
set -euo pipefail
cd "$(dirname "$0")/../tests/fixtures"

left='0.5*sin(2*PI*(200*t+150*t*t))'
right='0.25*sin(2*PI*(900*t+100*t*t))'
video=(-f lavfi -i color=s=16x16:d=2:r=5 -map 1:v -map 0:a)

make() { # NAME RATE FFMPEG-OPTIONS...
  ffmpeg -nostdin -v error -y -f lavfi -i "aevalsrc=$left|$right:s=$2:d=2" "${@:3}" -fflags +bitexact "$1"
}

make cbr.mp3 44100 -b:a 64k
make vbr.mp3 22050 -q:a 4
make untagged-vbr.mp3 44100 -q:a 6 -write_xing 0
make aac.m4a 44100 -b:a 96k -movflags +faststart
make aac.mp4 48000 "${video[@]}" -b:a 96k
make vorbis.ogg 44100 -c:a libvorbis -q:a 2
make vorbis.webm 44100 -c:a libvorbis -q:a 2
make opus.opus 48000 -c:a libopus -b:a 64k
make opus.webm 48000 -c:a libopus -b:a 64k
make alac.m4a 8000 -c:a alac -sample_fmt s16p
make alac.caf 8000 -c:a alac -sample_fmt s32p
make pcm.mov 8000 "${video[@]}" -c:a pcm_s16le
make pcm.aiff 8000 -c:a pcm_s16be
make pcm.caf 8000 -c:a pcm_s24le
make pcm.w64 8000 -c:a pcm_s16le
make rf64.wav 8000 -c:a pcm_u8 -rf64 always
make mu-law.wav 8000 -c:a pcm_mulaw
make big-endian-24.mov 4000 -c:a pcm_s24be
make little-endian-24.mov 4000 -c:a pcm_s24le
make big-endian-32.mov 4000 -c:a pcm_s32be
make big-endian-float.mov 4000 -c:a pcm_f32be
make fragmented-opus.mp4 48000 -c:a libopus -b:a 64k -movflags frag_keyframe+empty_moov
make a-law.caf 8000 -c:a pcm_alaw
make mu-law.caf 8000 -c:a pcm_mulaw
second_is_default=(-f lavfi -i aevalsrc=0:s=8000:d=2 -map 1:a -map 0:a -disposition:a:0 0 -disposition:a:1 default)
make second-is-default.mkv 8000 "${second_is_default[@]}" -c:a flac -sample_fmt s16
make second-is-default.mov 8000 "${second_is_default[@]}" -c:a alac -sample_fmt s16p
# Clicks make the encoder change block size, where FFmpeg's Ogg pages are stamped a little out.
make clicks.ogg 44100 -af 'aeval=val(ch)+lt(mod(n\,3001)\,9)/2:c=same' -c:a libvorbis -q:a 0 -page_duration 30000
make surround.m4a 44100 -t 0.3 -ac 6
make ac3.mp4 44100 -t 0.3 -c:a ac3 -b:a 64k
tags=(-t 0.1 -ac 1 -metadata 'title=Étude with a title of more than thirty letters' -metadata artist=Earmark)
make tagged.mp3 22050 "${tags[@]}" -write_id3v1 1
make tagged.ogg 22050 "${tags[@]}" -c:a libvorbis
make tagged.m4a 22050 "${tags[@]}"
