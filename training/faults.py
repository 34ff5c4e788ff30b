"""What recorders, weather and editors do to a recording. None of it is a sound to mark."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import ndimage

from chance import Chance
from clips import BLOCK_COLUMNS, NO, TWIN_LEAD_COLUMNS, UNKNOWN, Clip
from recordings import resampled
from signals import coloured, faded, filtered, gain, mains_hum, rms, times_secs, wandering
from synthesis import Synthesiser

Fault = Callable[[Clip, Chance], None]


def floor_rms(clip: Clip) -> float:
    """The level of the clip's quieter moments."""
    pieces = np.array_split(clip.samples, 30)
    return max(float(np.quantile([rms(piece) for piece in pieces], 0.2)), 1e-5 * rms(clip.samples))


def wind(clip: Clip, chance: Chance) -> None:
    gusts = Synthesiser(clip.rate_hz, 0, 1, chance).wind_on_microphone(len(clip.samples))
    clip.samples += gusts * floor_rms(clip) * gain(chance.between(0, 28))


def hum(clip: Clip, chance: Chance) -> None:
    mains = mains_hum(len(clip.samples), clip.rate_hz, chance)
    clip.samples += mains * floor_rms(clip) * gain(chance.between(-10, 15))


def drift(clip: Clip, chance: Chance) -> None:
    turn_frames = clip.frame(chance.between(50, 150) * clip.unit_secs)
    frames = len(clip.samples)
    clip.samples *= gain(chance.between(2, 8) * wandering(frames + 2 * turn_frames, turn_frames, chance)[:frames])


def gain_step(clip: Clip, chance: Chance) -> None:
    margin_secs = 4 * clip.unit_secs
    if clip.secs > 2 * margin_secs:
        step = np.zeros(len(clip.samples), np.float32)
        step[clip.frame(chance.between(margin_secs, clip.secs - margin_secs)) :] = chance.one_of([-1, 1])
        ramp_frames = clip.frame(chance.one_of([0, 0, 0.02, 0.5]) * clip.unit_secs) + 1
        clip.samples *= gain(ndimage.uniform_filter1d(step, ramp_frames) * chance.between(5, 26))


def fades(clip: Clip, chance: Chance) -> None:
    fade_frames = clip.frame(min(chance.log_between(0.1, 8), clip.secs / 8))
    shape = faded(
        np.ones_like(clip.samples), fade_frames, fade_frames * chance.between(0.7, 1.4), chance.one_of([1, 2, 3])
    )
    clip.samples *= shape
    is_faint = shape[np.linspace(0, len(shape) - 1, len(clip.is_sound)).astype(int)] < 0.1
    clip.is_sound = np.where(is_faint & (clip.is_sound != NO), UNKNOWN, clip.is_sound).astype(np.uint8)
    if chance.happens(0.5):
        pad(clip, [chance.between(0, 0.5) * clip.unit_secs] * 2, 0, chance)


def pad(clip: Clip, secs: list[float], noise_rms: float, chance: Chance) -> None:
    """Puts noise before and after the clip, for the two lengths in `secs`."""
    columns = [clip.column(length) for length in secs]
    before, after = (chance.noise(clip.frame(count * clip.scale.hop_secs)) * noise_rms for count in columns)
    clip.samples = np.concatenate([before, clip.samples, after], dtype=np.float32)
    clip.is_sound, clip.is_solo = (np.pad(truth, columns) for truth in (clip.is_sound, clip.is_solo))


def dead_microphone(clip: Clip, chance: Chance) -> None:
    """The microphone wakes late or dies early, or an editor has added silence."""
    secs = min(chance.log_between(0.3, 30) * clip.unit_secs, 1.2 * clip.secs)
    if chance.happens(0.25):
        pad(clip, chance.one_of([[secs, 0], [0, secs], [secs / 4, secs / 4]]), 0, chance)
    else:
        pad(
            clip,
            chance.one_of([[secs, 0], [secs, 0], [0, secs]]),
            floor_rms(clip) * gain(-chance.between(15, 60)).item(),
            chance,
        )


def dropouts(clip: Clip, chance: Chance) -> None:
    for _ in range(chance.integer(1, 2)):
        start_secs = chance.between(0, clip.secs)
        end_secs = start_secs + min(chance.log_between(0.02, 12) * clip.unit_secs, clip.secs / 6)
        if (clip.is_sound[clip.column(start_secs) : clip.column(end_secs)] == NO).all():
            clip.samples[clip.frame(start_secs) : clip.frame(end_secs)] = 0


def settling(clip: Clip, chance: Chance) -> None:
    """A converter starts with an offset that dies away."""
    secs = times_secs(min(len(clip.samples), 8 * clip.rate_hz), clip.rate_hz)
    offset = np.exp(-secs / chance.log_between(0.01, 0.5)) * np.cos(2 * np.pi * chance.one_of([0, 0, 3]) * secs)
    clip.samples[: len(secs)] += offset * floor_rms(clip) * gain(chance.between(10, 65))


def clipping(clip: Clip, chance: Chance) -> None:
    limit = np.quantile(np.abs(clip.samples[::7]), 1 - chance.log_between(0.001, 0.03))
    limit = max(limit, 5 * floor_rms(clip))
    clip.samples = np.clip(clip.samples, -limit, limit).astype(np.float32)


def colour(clip: Clip, chance: Chance) -> None:
    clip.samples = coloured(clip.samples, clip.rate_hz, chance, chance.between(-2, 3), 4)


def low_cut(clip: Clip, chance: Chance) -> None:
    corner_hz = chance.log_between(40, 200)
    clip.samples = filtered(clip.samples, clip.rate_hz, [corner_hz / 8, corner_hz], [-chance.between(20, 70), 0])


def lost_treble(clip: Clip, chance: Chance) -> None:
    """A codec cuts off the top of the spectrum."""
    if clip.rate_hz >= 32_000:
        top_hz = clip.rate_hz * chance.between(0.35, 0.46)
        clip.samples = filtered(clip.samples, clip.rate_hz, [top_hz, 1.02 * top_hz], [0, -chance.between(40, 120)])


def saved_at_higher_rate(clip: Clip, chance: Chance) -> None:
    rate_hz = chance.one_of([44_100, 48_000, 96_000, 96_000])
    if clip.rate_hz < rate_hz:
        clip.samples, clip.rate_hz = resampled(clip.samples, clip.rate_hz, rate_hz), rate_hz


# In the order in which they befall a sound, each with the share of the clips that get it.
FAULTS: list[tuple[Fault, float]] = [
    (wind, 0.12),
    (colour, 0.15),
    (low_cut, 0.1),
    (hum, 0.1),
    (drift, 0.12),
    (gain_step, 0.15),
    (clipping, 0.08),
    (fades, 0.25),
    (dropouts, 0.04),
    (dead_microphone, 0.16),
    (settling, 0.12),
    (lost_treble, 0.08),
    (saved_at_higher_rate, 0.15),
]


def dither(clip: Clip, chance: Chance) -> None:
    """Noise far under the bed, which is heard only in bands that were empty."""
    clip.samples += chance.noise(len(clip.samples)) * floor_rms(clip) * gain(-chance.between(55, 90))


def late_microphone(clip: Clip, chance: Chance) -> None:
    columns = BLOCK_COLUMNS * chance.integer(5, 400)
    pad(clip, [columns * clip.scale.hop_secs, 0], floor_rms(clip) * gain(-chance.between(20, 60)).item(), chance)


# The faults that leave every sound as it was. A twin gets some of them.
HARMLESS_FAULTS: list[tuple[Fault, float]] = [
    (hum, 0.25),
    (gain_step, 0.3),
    (dither, 0.25),
    (late_microphone, 0.25),
    (saved_at_higher_rate, 0.4),
]


def twin_of(clip: Clip, chance: Chance) -> Clip:
    """The same sounds, half a block earlier and with other faults. It is longer only by whole blocks at its start."""
    first = clip.frame((TWIN_LEAD_COLUMNS + chance.between(-0.5, 0.5)) * clip.scale.hop_secs)
    twin = replace(clip, samples=np.pad(clip.samples[first:], (0, first), "reflect"))
    add_faults(twin, chance, HARMLESS_FAULTS)
    return twin


def add_faults(clip: Clip, chance: Chance, faults: list[tuple[Fault, float]] = FAULTS) -> None:
    clip.samples = clip.samples.copy()
    for fault, share in faults:
        # A step up and another down would make a sound.
        is_step = fault in (gain_step, dead_microphone, late_microphone)
        if chance.happens(share) and not (is_step and clip.has_step):
            fault(clip, chance)
            clip.has_step |= is_step
