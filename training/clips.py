"""A clip is a piece of sound, the settings to analyse it with, and what the network should say of each column."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from chance import Chance
from recordings import Signal

# What the network should say of a column. Nothing is learnt from one that is UNKNOWN.
NO, YES, UNKNOWN = 0, 1, 2
Truth = NDArray[np.uint8]
# The network judges blocks of this many columns. A clip's twin runs half a block ahead of it.
BLOCK_COLUMNS, TWIN_LEAD_COLUMNS = 4, 2
METER_BANDS = 28
BASS_CORNER_HZ = 550


@dataclass(frozen=True)
class Scale:
    window_secs: float
    hop_secs: float
    low_hz: float
    # A pause shorter than this lies within a sound.
    joined_secs: float

    def varied(self, chance: Chance) -> "Scale":
        """Mostly the same, but now and then as a user might set it."""
        if chance.happens(0.75):
            return self
        factor = chance.log_between(0.6, 2.0)
        window_secs = max(self.window_secs * chance.log_between(0.6, 2.5), self.hop_secs * factor)
        low_hz = self.low_hz if self.low_hz > 1000 else chance.one_of([0, 80, 80, 250, 500])
        return replace(self, window_secs=window_secs, hop_secs=self.hop_secs * factor, low_hz=low_hz)


# The time scales of Earmark's presets.
SCALES = {
    "soundscape": Scale(0.022, 0.01, 0, 0.1),
    "calls": Scale(0.022, 0.005, 250, 0.06),
    "syllables": Scale(0.006, 0.001, 500, 0.004),
    "bats": Scale(0.002, 0.00025, 15_000, 0.001),
}


@dataclass
class Clip:
    samples: Signal
    rate_hz: int
    scale: Scale
    is_sound: Truth
    # A solo is a sound that is rare where it comes, unlike the calls of a chorus.
    is_solo: Truth
    # Whether a fault has left a lasting step in the background.
    has_step: bool = False

    @classmethod
    def empty(cls, samples: Signal, rate_hz: int, scale: Scale) -> "Clip":
        """A clip in which nothing is to be marked yet."""
        columns = int(np.ceil(len(samples) / (rate_hz * scale.hop_secs)))
        return cls(samples, rate_hz, scale, np.zeros(columns, np.uint8), np.zeros(columns, np.uint8))

    @property
    def secs(self) -> float:
        return len(self.samples) / self.rate_hz

    @property
    def unit_secs(self) -> float:
        """The length of an ordinary sound: a second at a hop of 10 ms."""
        return 100 * self.scale.hop_secs

    def frame(self, secs: float) -> int:
        return round(secs * self.rate_hz)

    def column(self, secs: float) -> int:
        return round(secs / self.scale.hop_secs)

    def band_powers(self, samples: Signal) -> Signal:
        """The power of `samples` in each column (rows) and each of some bands that are equally wide in octaves. The
        bass counts for less, as it does to the ear."""
        window = 2 * fft.next_fast_len(self.frame(self.scale.window_secs) // 2, real=True)
        hop = self.rate_hz * self.scale.hop_secs
        centres = ((np.arange(int(np.ceil(len(samples) / hop))) + 0.5) * hop).astype(int)
        padded = np.pad(samples, (window // 2, window + int(hop)))
        frames = np.lib.stride_tricks.sliding_window_view(padded, window)[centres]
        spectra = fft.rfft(frames * np.hanning(window).astype(np.float32))
        top_hz = 0.47 * self.rate_hz if self.scale.low_hz > 1000 else min(0.47 * self.rate_hz, 16_000)
        edges_hz = np.geomspace(max(self.scale.low_hz, 70), top_hz, METER_BANDS + 1)
        edges = np.unique(np.ceil(edges_hz * window / self.rate_hz).astype(int))
        weights = 1 / (1 + (BASS_CORNER_HZ * window / self.rate_hz / edges[:-1]) ** 2.5)
        powers = np.add.reduceat(spectra.real**2 + spectra.imag**2, edges, axis=1)[:, :-1]
        return np.asarray(powers * weights, np.float32)


def with_gaps_closed(is_on: NDArray[np.bool_], gap_columns: int) -> NDArray[np.bool_]:
    width = gap_columns | 1
    widened = ndimage.maximum_filter1d(np.pad(is_on, width), width)
    return np.asarray(ndimage.minimum_filter1d(widened, width)[width:-width])


def runs(is_on: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The start and end of each run of true values."""
    edges = np.flatnonzero(np.diff(is_on, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
