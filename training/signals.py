"""Small operations on mono signals."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, signal

from chance import Chance
from recordings import Signal


def gain(db: ArrayLike) -> Signal:
    return np.asarray(np.exp(np.asarray(db, np.float32) * np.float32(np.log(10) / 20)))


def rms(samples: Signal) -> float:
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-20


def normalised(samples: Signal) -> Signal:
    return samples / np.float32(rms(samples))


def times_secs(frames: int, rate_hz: float) -> NDArray[np.float64]:
    return np.arange(frames) / rate_hz


def stretched(points: NDArray[np.floating], frames: int) -> Signal:
    """`points` spread evenly over `frames`, with straight lines between them."""
    step = -(-frames // (len(points) - 1))
    knots = points.astype(np.float32)
    ramp = np.arange(step, dtype=np.float32) / step
    return np.asarray((knots[:-1, None] + np.diff(knots)[:, None] * ramp).ravel()[:frames])


def wandering(frames: int, frames_per_turn: float, chance: Chance) -> Signal:
    """A smooth random curve with a standard deviation of about 1."""
    turns = int(frames / max(frames_per_turn, 4)) + 2
    return stretched(signal.resample(chance.noise(turns + 2), 4 * (turns + 2))[: 4 * turns], frames)


def filtered(samples: Signal, rate_hz: float, hz: ArrayLike, db: ArrayLike) -> Signal:
    """`samples` through a response that joins the points (`hz`, `db`) on a logarithmic frequency axis."""
    length = fft.next_fast_len(len(samples), real=True)
    bins_hz = np.maximum(fft.rfftfreq(length, 1 / rate_hz), 1.0)
    response = gain(np.interp(np.log(bins_hz), np.log(np.asarray(hz, float)), np.asarray(db, float)))
    return np.asarray(fft.irfft(fft.rfft(samples, length) * response, length)[: len(samples)])


def coloured(samples: Signal, rate_hz: float, chance: Chance, db_per_octave: float, ripple_db: float) -> Signal:
    """`samples` with a tilt and random hills in their spectrum."""
    hz = np.geomspace(20, rate_hz / 2, chance.integer(5, 20))
    return filtered(samples, rate_hz, hz, db_per_octave * np.log2(hz / 1000) + ripple_db * chance.noise(len(hz)))


def mains_hum(frames: int, rate_hz: int, chance: Chance) -> Signal:
    mains_hz = chance.one_of([50, 60])
    secs = times_secs(rate_hz, rate_hz)
    harmonics = range(1, chance.integer(2, 9))
    one_second = sum(np.sin(2 * np.pi * mains_hz * n * secs) * chance.between(0.2, 1) / n for n in harmonics)
    return np.resize(one_second, frames).astype(np.float32)


def band_noise(frames: int, rate_hz: float, low_hz: float, high_hz: float, chance: Chance) -> Signal:
    skirt_db = chance.between(18, 90)
    hz = [low_hz / 8, low_hz, high_hz, high_hz * 8]
    return normalised(filtered(chance.noise(frames), rate_hz, hz, [-skirt_db, 0, 0, -skirt_db]))


def faded(samples: Signal, in_frames: float, out_frames: float, power: float = 1.0) -> Signal:
    out = samples.copy()
    rise, fall = (min(len(out), max(int(frames), 1)) for frames in (in_frames, out_frames))
    out[:rise] *= np.linspace(0, 1, rise, dtype=np.float32) ** power
    out[-fall:] *= np.linspace(1, 0, fall, dtype=np.float32) ** power
    return out


def excerpt(samples: Signal, frames: int, chance: Chance) -> Signal:
    """`frames` from a random place. A signal that is too short goes on backwards, which leaves no step."""
    start = chance.integer(0, len(samples) - (frames if frames <= len(samples) else 1))
    return np.pad(samples, (0, max(0, start + frames - len(samples))), "reflect")[start : start + frames]


def trimmed(samples: Signal, under_peak_db: float) -> Signal:
    loud = np.flatnonzero(np.abs(samples) >= np.abs(samples).max() * gain(-under_peak_db))
    return samples[loud[0] : loud[-1] + 1]


def in_room(samples: Signal, rate_hz: float, decay_secs: float, wet_db: float, chance: Chance) -> Signal:
    """`samples` with reverberation that falls by 60 dB in `decay_secs`, and sooner in the treble."""
    frames = max(int(decay_secs * rate_hz), 16)
    fall_db = np.linspace(0, -60, frames)
    bass = signal.sosfilt(signal.butter(1, chance.between(0.03, 0.3), output="sos"), chance.noise(frames))
    tail = bass * gain(fall_db) * chance.between(0, 3) + chance.noise(frames) * gain(fall_db * chance.between(1, 1.6))
    response = (tail * gain(wet_db) / np.linalg.norm(tail)).astype(np.float32)
    response[0] += 1
    return np.asarray(signal.fftconvolve(samples, response), np.float32)


def add_at(mix: Signal, start: int, samples: Signal) -> None:
    """Adds as much of `samples` as fits. `start` may be negative."""
    first, end = max(start, 0), min(start + len(samples), len(mix))
    if first < end:
        mix[first:end] += samples[first - start : end - start]


def without_noise(samples: Signal, rate_hz: float) -> Signal:
    """What stands well over each frequency's usual level."""
    window = 1 << int(np.log2(rate_hz * 0.015))
    spectra = signal.stft(samples, nperseg=window)[2]
    power = signal.convolve2d(np.abs(spectra) ** 2, np.ones((3, 3)) / 9, "same") + 1e-30
    noise = 8 * np.quantile(power, 0.3, axis=1, keepdims=True)
    return np.asarray(signal.istft(spectra * np.maximum(1 - noise / power, 0))[1][: len(samples)], np.float32)
