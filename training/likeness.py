"""Learns how to mix a sound's statistics into its embedding, by linear discriminant analysis.

The mix stresses what differs between sounds, and plays down what differs within a kind, or between two hearings of one
recording.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, ndimage

from chance import Chance
from measuring import measured
from recordings import Recording, resampled
from signals import add_at, coloured, excerpt, gain, in_room, rms

Matrix = NDArray[np.float64]

RATE_HZ = 44_100
COLUMN_FRAMES = 441
LONGEST_SECS = 6
HEARINGS = 5
OWN_VALUES = 32
# Keeps the mix from leaning on a statistic that happens to be steady in these recordings.
SHRINKAGE = 0.3
# The most telling directions count for more, by this power of how well they tell.
STRESS = 0.1
# The mean squared length of an embedding. It puts the usual distance within a kind just under 1.
MEAN_SQUARE = 1.2


@dataclass(frozen=True)
class Hearings:
    """A row for each hearing of a recording."""

    statistics: Matrix
    recordings: NDArray[np.str_]
    # Empty for a sound that is of no known kind.
    kinds: NDArray[np.str_]


def heard_once(recording: Recording, beds: list[Recording], chance: Chance) -> Matrix:
    """The statistics of `recording` at another speed, with another colour, perhaps in a room, and over a bed."""
    speed = chance.log_between(0.88, 1.14)
    sound = resampled(recording.samples()[: LONGEST_SECS * recording.rate_hz], recording.rate_hz * speed, RATE_HZ)
    if chance.happens(0.5):
        sound = in_room(sound, RATE_HZ, chance.between(0.1, 0.8), chance.between(-18, -3), chance)
    sound = coloured(sound, RATE_HZ, chance, chance.between(-1, 1), 1)
    bed = chance.one_of(beds)
    mix = resampled(excerpt(bed.samples(), (LONGEST_SECS + 4) * bed.rate_hz, chance), bed.rate_hz, RATE_HZ)
    mix = mix[: len(sound) + 2 * RATE_HZ] / np.float32(rms(np.diff(mix)))
    # Levels are those of the differences between samples, which leaves rumble out much as the ear does.
    powers = np.add.reduceat(np.diff(sound, prepend=0) ** 2, np.arange(0, len(sound), COLUMN_FRAMES)) / COLUMN_FRAMES
    levels = np.sqrt(ndimage.uniform_filter1d(powers, 5).clip(1e-30))
    over_bed_db = chance.between(10, 32)
    audible = np.flatnonzero(levels > levels.max() * gain(-over_bed_db - chance.between(3, 12)))
    add_at(mix, RATE_HZ, sound * gain(over_bed_db) / np.float32(levels.max()))
    start_secs, end_secs = (1 + column * COLUMN_FRAMES / RATE_HZ for column in (audible[0], audible[-1] + 2))
    return measured(["likeness", start_secs, end_secs], mix, RATE_HZ).astype(np.float64)


def measure(recordings: list[Recording], beds: list[Recording], seed: int) -> Hearings:
    of_kinds = [each for each in recordings if each.set_name.startswith("kinds/")]
    taken = {each.path.resolve() for each in of_kinds}
    others = [each for each in recordings if each.set_name.startswith("sounds/") and each.path.resolve() not in taken]
    heard = [each for each in of_kinds + others for _ in range(HEARINGS)]
    return Hearings(
        np.array([heard_once(each, beds, Chance(seed, number)) for number, each in enumerate(heard)]),
        np.array([str(each.path) for each in heard]),
        np.array([each.set_name if each.set_name.startswith("kinds/") else "" for each in heard]),
    )


def covariance_within(points: Matrix, classes: NDArray[np.str_]) -> Matrix:
    """A large class counts for more than a small one, though not in proportion."""
    _, indices, sizes = np.unique(classes, return_inverse=True, return_counts=True)
    means = np.array([points[indices == index].mean(axis=0) for index in range(len(sizes))])
    offsets, weights = points - means[indices], sizes[indices] ** -0.3
    return np.asarray((offsets.T * weights) @ offsets / weights.sum())


def fit(hearings: Hearings) -> tuple[Matrix, Matrix]:
    """The mean of the statistics, and a row of weights for each value of the embedding."""
    centre, spread = hearings.statistics.mean(axis=0), hearings.statistics.std(axis=0)
    points = (hearings.statistics - centre) / spread
    has_kind = hearings.kinds != ""
    within_kinds = covariance_within(points[has_kind], hearings.kinds[has_kind])
    within = (within_kinds + covariance_within(points, hearings.recordings)) / 2 + SHRINKAGE * np.eye(len(centre))
    ratios, directions = linalg.eigh(np.cov(points.T), within)
    directions = (directions * ratios**STRESS)[:, ::-1][:, :OWN_VALUES]
    directions *= np.sqrt(MEAN_SQUARE / np.square(points @ directions).sum(axis=1).mean())
    return centre, directions.T / spread


def r_precision(hearings: Hearings, mix: Matrix) -> float:
    """The share of the other recordings of a sound's kind that are ranked at the top, from one hearing of each."""
    rows = np.flatnonzero(hearings.kinds != "")[::HEARINGS]
    points, kinds = hearings.statistics[rows] @ mix.T, hearings.kinds[rows]
    nearest = np.square(points[:, None] - points).sum(axis=2).argsort(axis=1)[:, 1:]
    is_kin = kinds[nearest] == kinds[:, None]
    return float(np.mean([row[: row.sum()].mean() for row in is_kin if row.any()]))


def write_table(centre: Matrix, mix: Matrix, path: Path) -> None:
    def listed(values: Matrix) -> str:
        return "[" + ", ".join(f"{value:.3e}" for value in values) + "]"

    lines = [
        "//! How a sound's statistics are mixed into its embedding. training/train writes this file, and",
        "//! docs/methods/sources.md credits the recordings that it was learnt from.",
        "",
        "use super::embedding::OWN_VALUES;",
        "use super::statistics::STATISTIC_COUNT;",
        "",
        f"pub const CENTRE: [f32; STATISTIC_COUNT] = {listed(centre)};",
        "pub static MIX: [[f32; STATISTIC_COUNT]; OWN_VALUES] = [",
        *(f"    {listed(row)}," for row in mix),
        "];",
    ]
    path.write_text("\n".join([*lines, ""]))
