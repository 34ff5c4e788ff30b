"""Random choices, all drawn from one seed."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from recordings import Signal

Item = TypeVar("Item")


class Chance:
    def __init__(self, *seed: int) -> None:
        self.generator = np.random.default_rng(seed)

    def happens(self, probability: float) -> bool:
        return bool(self.generator.random() < probability)

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * float(self.generator.random())

    def log_between(self, low: float, high: float) -> float:
        """Each octave of the range is as likely as any other."""
        return float(np.exp(self.between(np.log(low), np.log(high))))

    def integer(self, low: int, high: int) -> int:
        """From `low` up to and including `high`."""
        return int(self.generator.integers(low, high + 1))

    def one_of(self, items: Sequence[Item]) -> Item:
        return items[self.integer(0, len(items) - 1)]

    def weighted(self, weights: dict[Item, float]) -> Item:
        shares = np.array(list(weights.values()), float)
        return list(weights)[self.generator.choice(len(weights), p=shares / shares.sum())]

    def noise(self, frames: int) -> Signal:
        return self.generator.standard_normal(frames, np.float32)
