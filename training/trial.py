"""Scores a network on examples that it has not learnt from."""

import jax
import numpy as np
from numpy.typing import NDArray

from clips import UNKNOWN, YES, runs, with_gaps_closed
from examples import Example
from network import SEED_LOG_ODDS, Weights, log_odds

MIN_OVERLAP_SHARE = 0.3
PADDED_BLOCKS = 8192

judged = jax.jit(log_odds)


def sound_log_odds(weights: Weights, examples: list[Example]) -> list[NDArray[np.float32]]:
    lengths = [len(example.inputs) for example in examples]
    padding = -sum(lengths) % PADDED_BLOCKS + PADDED_BLOCKS
    inputs = np.pad(np.concatenate([example.inputs for example in examples]), ((0, padding), (0, 0), (0, 0)))
    owners = np.repeat(np.arange(len(lengths) + 1), [*lengths, padding])
    odds = np.asarray(judged(weights, inputs, owners))[..., 0]
    return [part.ravel() for part in np.split(odds, np.cumsum(lengths))[:-1]]


def overlaps_enough(first: tuple[int, int], second: tuple[int, int]) -> bool:
    shared = min(first[1], second[1]) - max(first[0], second[0])
    return shared >= MIN_OVERLAP_SHARE * (max(first[1], second[1]) - min(first[0], second[0]))


def figures(weights: Weights, examples: list[Example], joined_secs: float) -> str:
    """The F1 of the segments, paired one to one with the labels, and the share of other time that is marked."""
    true = found = paired = wrong_columns = free_columns = 0
    for example, odds in zip(examples, sound_log_odds(weights, examples), strict=True):
        truth, gap_columns = example.truth[..., 0].ravel(), round(joined_secs / example.hop_secs)
        is_marked = (odds > 0) & ((truth != UNKNOWN) | with_gaps_closed(truth == YES, gap_columns))
        for start, end in runs(is_marked):
            is_marked[start:end] = odds[start:end].max() > SEED_LOG_ODDS
        labels, segments = (runs(with_gaps_closed(is_on, gap_columns)) for is_on in (truth == YES, is_marked))
        true, found = true + len(labels), found + len(segments)
        for label in labels:
            if partner := next((segment for segment in segments if overlaps_enough(label, segment)), None):
                segments.remove(partner)
                paired += 1
        wrong_columns += int((is_marked & (truth != YES)).sum())
        free_columns += int((truth != YES).sum())
    f1 = 2 * paired / max(true + found, 1)
    return f"{true:5} labels {found:5} segments  F1 {f1:.3f}  unlabelled time marked {wrong_columns / free_columns:.3f}"
