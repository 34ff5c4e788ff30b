"""Fits the network to examples."""

from collections.abc import Iterator

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.typing import NDArray
from scipy import ndimage

from chance import Chance
from clips import BLOCK_COLUMNS, TWIN_LEAD_COLUMNS, UNKNOWN, YES, runs
from examples import BANDS, INPUTS, Example, Pool
from network import SEED_LOG_ODDS, Weights, log_odds, random_weights

STEPS = 70_000
BATCH_BLOCKS = 2048
LONGEST_CROP_BLOCKS = 256
# Near the cut end of a crop the network lacks the context that it will have in use.
CUT_END_BLOCKS = 16
# A long sound's columns count for less, and a short one's for more, since each is one segment to the user.
ORDINARY_SOUND_COLUMNS = 100
COLUMN_WEIGHT_RANGE = (0.4, 1.5)
SOLO_WEIGHT = 0.5
# The peak of the odds decides whether there is a segment. So the peak in each sound, and in each piece of the bed that
# lies clear of any, is also judged, and counts as much as this many columns.
SOUND_PEAK_WEIGHT, BED_PEAK_WEIGHT = 20, 15
BED_PIECE_COLUMNS, CLEAR_COLUMNS = 100, 15
MOST_PEAKS = 1024
# How much it costs to say different things of a clip and its twin, beside saying the wrong thing.
STEADINESS_WEIGHT = 4.0
LEARNING_RATE = 6e-3
WEIGHT_DECAY = 0.03

Batch = tuple[NDArray[np.int8], NDArray[np.int32], NDArray[np.bool_], NDArray[np.float32], NDArray[np.int32]]


def column_weights(example: Example) -> NDArray[np.float32]:
    weights = (example.truth != UNKNOWN).reshape(-1, 2) * np.array([1, SOLO_WEIGHT], np.float32)
    for verdict in range(2):
        for start, end in runs(example.truth[..., verdict].ravel() == YES):
            shortness = np.sqrt(ORDINARY_SOUND_COLUMNS / (end - start))
            weights[start:end, verdict] *= np.clip(shortness, *COLUMN_WEIGHT_RANGE)
    return np.asarray(weights.reshape(example.truth.shape))


def peak_numbers(is_yes: NDArray[np.bool_], is_known: NDArray[np.bool_]) -> NDArray[np.int32]:
    """Numbers the stretches of columns whose peaks are judged, from 1 up. Other columns get 0."""
    is_bed = ndimage.minimum_filter1d(is_known & ~is_yes, 2 * CLEAR_COLUMNS + 1)
    kinds = np.where(is_yes & is_known, -1, is_bed * (1 + np.arange(len(is_bed)) // BED_PIECE_COLUMNS))
    numbers = np.cumsum((np.diff(kinds, prepend=0) != 0) & (kinds != 0)) * (kinds != 0)
    return np.where(numbers < MOST_PEAKS, numbers, 0).astype(np.int32)


def peak_errors(odds: jax.Array, is_yes: jax.Array, numbers: jax.Array) -> jax.Array:
    peaks, is_sound = (
        jax.ops.segment_max(each[..., 0].ravel(), numbers, MOST_PEAKS)[1:] for each in (odds, 1.0 * is_yes)
    )
    peaks = jnp.maximum(peaks, -50) - SEED_LOG_ODDS
    return jnp.sum(
        jnp.where(is_sound > 0, SOUND_PEAK_WEIGHT * jax.nn.softplus(-peaks), BED_PEAK_WEIGHT * jax.nn.softplus(peaks))
    )


def batches(pools: list[Pool], chance: Chance) -> Iterator[Batch]:
    """Random crops of the examples, laid end to end: their inputs, owners, truth and weights."""
    examples = [example for pool in pools for example in pool.examples]
    weights_of = [column_weights(example) for example in examples]
    lengths = [np.array([len(example.inputs) for example in pool.examples]) ** 0.7 for pool in pools]
    shares = np.concatenate([pool.share * each / each.sum() for pool, each in zip(pools, lengths, strict=True)])
    ends = np.cumsum(shares / shares.sum())
    while True:
        inputs = np.empty((2, BATCH_BLOCKS, BANDS, INPUTS), np.int8)
        owners = np.empty(BATCH_BLOCKS, np.int32)
        is_yes = np.empty((BATCH_BLOCKS, BLOCK_COLUMNS, 2), bool)
        weights = np.empty(is_yes.shape, np.float32)
        filled = 0
        while filled < BATCH_BLOCKS:
            index = min(int(np.searchsorted(ends, chance.between(0, 1))), len(examples) - 1)
            example = examples[index]
            count = min(len(example.inputs), LONGEST_CROP_BLOCKS, BATCH_BLOCKS - filled)
            last_start = len(example.inputs) - count
            # A recording's own ends, where most faults lie, are drawn as often as its middle.
            start = min(max(chance.integer(-count // 2, last_start + count // 2), 0), last_start)
            crop, place = slice(start, start + count), slice(filled, filled + count)
            inputs[0, place], inputs[1, place], owners[place] = example.inputs[crop], example.twin_inputs[crop], filled
            is_yes[place], weights[place] = example.truth[crop] == YES, weights_of[index][crop]
            weights[place][:CUT_END_BLOCKS] *= start == 0
            weights[place][-CUT_END_BLOCKS:] *= start == last_start
            filled += count
        yield inputs, owners, is_yes, weights, peak_numbers(is_yes[..., 0].ravel(), weights[..., 0].ravel() > 0)


def fit(pools: list[Pool], steps: int, seed: int, without_inputs: list[int]) -> Weights:
    """The inputs at the places in `without_inputs` keep weights of zero, to show what they are worth."""
    is_used = np.ones(INPUTS, np.float32)
    is_used[without_inputs] = 0
    schedule = optax.warmup_cosine_decay_schedule(0, LEARNING_RATE, steps // 30, steps, LEARNING_RATE / 100)
    optimiser = optax.chain(optax.clip_by_global_norm(0.5), optax.adamw(schedule, b2=0.99, weight_decay=WEIGHT_DECAY))

    def masked(weights: Weights) -> Weights:
        rows = np.append(np.resize(is_used, len(weights[0]) - 1), 1).astype(np.float32)
        return [weights[0] * rows[:, None], *weights[1:]]

    def loss(weights: Weights, batch: tuple[jax.Array, ...]) -> jax.Array:
        inputs, owners, is_yes, column_weights, numbers = batch
        odds, twin_odds = (log_odds(masked(weights), each, owners) for each in inputs)
        twin_odds = jnp.roll(twin_odds.reshape(-1, 2), TWIN_LEAD_COLUMNS, axis=0).reshape(odds.shape)
        is_inside = (jnp.roll(owners, 1) == owners)[:, None, None]
        twin_odds = jnp.where(is_inside, twin_odds, odds)
        errors = sum(optax.sigmoid_binary_cross_entropy(each, is_yes) for each in (odds, twin_odds)) / 2
        # The mean of the two Kullback-Leibler divergences.
        differences = (odds - twin_odds) * (jax.nn.sigmoid(odds) - jax.nn.sigmoid(twin_odds)) / 2
        total = jnp.sum(errors * column_weights + STEADINESS_WEIGHT * differences)
        total += sum(peak_errors(each, is_yes, numbers) for each in (odds, twin_odds)) / 2
        return total / (BATCH_BLOCKS * BLOCK_COLUMNS)

    @jax.jit
    def step(
        weights: Weights, state: optax.OptState, batch: tuple[jax.Array, ...]
    ) -> tuple[Weights, optax.OptState, jax.Array]:
        error, gradient = jax.value_and_grad(loss)(weights, batch)
        updates, state = optimiser.update(gradient, state, weights)
        return optax.apply_updates(weights, updates), state, error

    weights = random_weights(seed)
    state, errors = optimiser.init(weights), []
    for number, batch in zip(range(1, steps + 1), batches(pools, Chance(seed)), strict=False):
        weights, state, error = step(weights, state, batch)
        errors.append(error)
        if number % max(steps // 10, 1) == 0:
            print(f"step {number} of {steps}: loss {np.mean(errors):.4f}", flush=True)
            errors.clear()
    return masked(weights)
