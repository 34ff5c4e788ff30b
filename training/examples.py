"""Turns clips into examples: the network's inputs, as Earmark measures them, with the truth for each column."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from clips import BLOCK_COLUMNS, NO, UNKNOWN, Clip, Truth, runs
from measuring import measured

# In the order of crates/core/src/detect/adaptive/inputs.rs.
INPUT_NAMES = [
    "rise",
    "brief-rise",
    "lasting-rise",
    "over-far-floor",
    "over-surroundings",
    "over-usual-peak",
    "step",
    "change",
    "under-loudest",
    "pitch",
    "time-scale",
]
BANDS, INPUTS = 40, len(INPUT_NAMES)
INPUT_STEP = 1 / 64
RISE_INPUT, PITCH_INPUT = INPUT_NAMES.index("rise"), INPUT_NAMES.index("pitch")
# The values of those two inputs at 20 dB over the background, and at 500 Hz.
PLAIN_RISE, LOWEST_PLAIN_PITCH = 1.25, -0.25


@dataclass
class Example:
    # By block, band and input, in steps of INPUT_STEP.
    inputs: NDArray[np.int8]
    # The same for the clip's twin, of which the network should say the same.
    twin_inputs: NDArray[np.int8]
    # By block, column in the block, and verdict: sound, then solo.
    truth: Truth
    hop_secs: float


@dataclass
class Pool:
    """Examples of one origin, and their share of the crops that the network is shown."""

    examples: list[Example]
    share: float


def inputs_of(clip: Clip) -> NDArray[np.int8]:
    scale = clip.scale
    values = measured(["detector", scale.window_secs, scale.hop_secs, scale.low_hz], clip.samples, clip.rate_hz)
    steps = np.round(values / INPUT_STEP).clip(-127, 127).astype(np.int8)
    return np.ascontiguousarray(steps.reshape(-1, INPUTS, BANDS).transpose(0, 2, 1))


def example_of(clip: Clip, twin: Clip | None = None) -> Example:
    inputs = twin_inputs = inputs_of(clip)
    if twin:
        first = (len(twin.is_sound) - len(clip.is_sound)) // BLOCK_COLUMNS
        twin_inputs = inputs_of(twin).take(range(first, first + len(inputs)), axis=0, mode="clip")
    truth = np.full((len(inputs) * BLOCK_COLUMNS, 2), UNKNOWN, np.uint8)
    known = np.stack([clip.is_sound, clip.is_solo], axis=1)[: len(truth)]
    truth[: len(known)] = known
    return Example(inputs, twin_inputs, truth.reshape(-1, BLOCK_COLUMNS, 2), clip.scale.hop_secs)


def doubt_unlabelled_sounds(example: Example) -> None:
    """People often label one species only. Another sound that is plain to hear must not be learnt as background."""
    inputs = example.inputs * INPUT_STEP
    is_plain = (inputs[..., RISE_INPUT] > PLAIN_RISE) & (inputs[..., PITCH_INPUT] > LOWEST_PLAIN_PITCH)
    for start, end in runs(ndimage.binary_dilation(is_plain.sum(axis=1) >= 2, iterations=2)):
        is_sound = example.truth[start:end, :, 0]
        if (is_sound == NO).all():
            is_sound[:] = UNKNOWN
