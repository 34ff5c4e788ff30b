"""Clips from the recordings that people labelled."""

import numpy as np

from chance import Chance
from clips import SCALES, UNKNOWN, YES, Clip, Scale, with_gaps_closed
from recordings import Recording
from signals import gain, rms

LONGEST_CLIP_COLUMNS = 4000
# People disagree on whether a pause of up to this many times the scale's `joined_secs` ends a sound.
DOUBTFUL_PAUSE_FACTOR = 2.5


def scale_name_of(recording: Recording) -> str:
    name = [*recording.set_name.split("/"), ""][1]
    if name not in SCALES:
        raise ValueError(f"{recording.path}: it must lie in labelled/SCALE/SET, with SCALE one of {', '.join(SCALES)}")
    return name


def whole_clip(recording: Recording, scale: Scale, speed: float = 1.0) -> Clip:
    """The recording at `speed`."""
    clip = Clip.empty(recording.samples(), round(recording.rate_hz * speed), scale)
    is_labelled = np.zeros(len(clip.is_sound), bool)
    for start_secs, end_secs in recording.labels():
        start = clip.column(start_secs / speed)
        is_labelled[start : max(clip.column(end_secs / speed), start + 1)] = True
    clip.is_sound[with_gaps_closed(is_labelled, clip.column(DOUBTFUL_PAUSE_FACTOR * scale.joined_secs))] = UNKNOWN
    clip.is_sound[with_gaps_closed(is_labelled, clip.column(scale.joined_secs))] = YES
    clip.is_solo[:] = UNKNOWN
    return clip


def varied_clip(recording: Recording, others: list[Recording], chance: Chance) -> Clip:
    """Part of the recording at another speed, perhaps mixed with one of `others`."""
    scale_name = scale_name_of(recording)
    if scale_name in ("soundscape", "calls") and chance.happens(0.35):
        scale_name = chance.one_of(["soundscape", "soundscape", "calls"])
    scale = SCALES[scale_name].varied(chance)
    # Slowed down, birds stand in for lower voices.
    slowest = 0.4 if scale_name_of(recording) == "calls" and chance.happens(0.2) else 0.85
    speed = chance.log_between(slowest, 1.18)
    clip = part_of(whole_clip(recording, scale, speed), chance)
    other = chance.one_of(others)
    if chance.happens(0.2) and other.rate_hz == recording.rate_hz:
        mix_in(clip, part_of(whole_clip(other, scale, speed), chance), chance)
    return clip


def part_of(clip: Clip, chance: Chance) -> Clip:
    columns = len(clip.is_sound)
    kept = min(round(columns * chance.between(0.85, 1)), LONGEST_CLIP_COLUMNS)
    start = chance.integer(0, columns - kept)
    first, end = (clip.frame(column * clip.scale.hop_secs) for column in (start, start + kept))
    return Clip(
        clip.samples[first:end], clip.rate_hz, clip.scale, clip.is_sound[start : start + kept], clip.is_solo[:kept]
    )


def mix_in(clip: Clip, other: Clip, chance: Chance) -> None:
    """Lays `other` over the clip, with their backgrounds about as loud, so that neither hides the other's sounds."""
    frames, columns = min(len(clip.samples), len(other.samples)), min(len(clip.is_sound), len(other.is_sound))
    floor, other_floor = (min(map(rms, np.array_split(np.diff(part.samples), 12))) for part in (clip, other))
    clip.samples = clip.samples[:frames] + other.samples[:frames] * gain(chance.between(-4, 4)) * (floor / other_floor)
    first, second = clip.is_sound[:columns], other.is_sound[:columns]
    clip.is_sound = np.where((first == YES) | (second == YES), YES, np.maximum(first, second)).astype(np.uint8)
    clip.is_solo = clip.is_solo[:columns]
