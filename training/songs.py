"""Trains the two classifiers of Songs. crates/core/src/songs/classifiers.rs explains them."""

import functools
import math
import multiprocessing
from dataclasses import dataclass
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.typing import NDArray

from chance import Chance
from concerts import Stage
from measuring import measured
from network import Weights, apply
from recordings import Recording, Signal, Span, by_set

# As in crates/core/src/songs.
STEP_SECS, INPUTS, HIDDEN_UNITS = 0.48, 24, 12
CONCERTS, TRIAL_CONCERTS = 120, 20
# Steps this near to a song's edge hold both the song and what lies beside it.
EDGE_SECS = 1.5
FITTING_STEPS = 2000
WEIGHT_PENALTY = 2e-4


@dataclass
class Steps:
    """The inputs of some steps, by what they hold. Those of `music` and `gaps` are each the mean of two steps."""

    music: Signal
    gaps: Signal
    single_music: Signal


def steps_of(samples: Signal, rate_hz: int, songs: list[Span]) -> Steps:
    inputs = measured(["songs"], samples, rate_hz).reshape(-1, INPUTS)
    means = np.asarray((inputs + np.vstack([inputs[:1], inputs[:-1]])) / 2, np.float32)
    secs = STEP_SECS * np.arange(len(inputs))

    def is_in_song(margin_secs: float) -> NDArray[np.bool_]:
        return np.asarray(
            sum(((start - margin_secs < secs) & (secs < end + margin_secs) for start, end in songs), 0 * secs) > 0
        )

    return Steps(means[is_in_song(-EDGE_SECS)], means[~is_in_song(EDGE_SECS)], inputs[is_in_song(-EDGE_SECS)])


def staged_steps(recordings: list[Recording], seed: int, number: int) -> Steps:
    stage = Stage(recordings, Chance(seed, number))
    samples, songs = stage.concert()
    return steps_of(samples, stage.rate_hz, songs)


def labelled_steps(recording: Recording) -> Steps:
    return steps_of(recording.samples(), recording.rate_hz, recording.labels())


def nature_inputs(recording: Recording) -> Signal:
    return measured(["songs"], recording.samples(), recording.rate_hz).reshape(-1, INPUTS)


def examples(recordings: list[Recording], concerts: int, seed: int) -> tuple[list[Steps], list[Signal]]:
    """The steps of each concert, staged or labelled, and the inputs of each recording of nature."""
    labelled, nature = (
        [each for members in by_set(recordings, kind).values() for each in members] for kind in ("concerts", "nature")
    )
    if not nature:
        raise ValueError("Songs needs some field recordings under nature/")
    with multiprocessing.get_context("spawn").Pool() as workers:
        staged = workers.map(functools.partial(staged_steps, recordings, seed), range(concerts), 1)
        return staged + workers.map(labelled_steps, labelled), workers.map(nature_inputs, nature)


def log_odds(weights: Weights, inputs: jax.Array | Signal) -> jax.Array:
    values = jnp.asarray(inputs)
    for layer in weights[:-1]:
        values = jax.nn.relu(apply(layer, values))
    return apply(weights[-1], values)[:, 0]


def fit(yes: Signal, no: Signal, sizes: list[int], seed: int) -> Weights:
    """Layers of `sizes` that tell the rows of `yes` from those of `no`, which count alike however many there are."""
    both = np.vstack([yes, no])
    mean, spread = both.mean(axis=0), both.std(axis=0) + 1e-6
    generator = np.random.default_rng(seed)
    shapes = zip([INPUTS, *sizes], sizes, strict=False)
    weights = [jnp.asarray(generator.standard_normal((rows + 1, columns)) / np.sqrt(rows)) for rows, columns in shapes]
    optimiser = optax.adam(optax.cosine_decay_schedule(0.02, FITTING_STEPS))

    def loss(weights: Weights) -> jax.Array:
        errors = [
            jax.nn.softplus(sign * log_odds(weights, (rows - mean) / spread)).mean()
            for sign, rows in ((-1, yes), (1, no))
        ]
        return (errors[0] + errors[1]) / 2 + WEIGHT_PENALTY * sum(jnp.sum(layer[:-1] ** 2) for layer in weights)

    @jax.jit
    def step(weights: Weights, state: optax.OptState) -> tuple[Weights, optax.OptState]:
        updates, state = optimiser.update(jax.grad(loss)(weights), state)
        return optax.apply_updates(weights, updates), state

    state = optimiser.init(weights)
    for _ in range(FITTING_STEPS):
        weights, state = step(weights, state)
    # The first layer takes over the scaling of the inputs.
    scaled = weights[0][:-1] / spread[:, None]
    return [jnp.vstack([scaled, weights[0][-1] - mean @ scaled]), *weights[1:]]


def train(recordings: list[Recording], seed: int, effort: float) -> tuple[Weights, Weights]:
    """The classifier of music against gaps, and that of nature against music."""
    count = math.ceil(effort * CONCERTS)
    print(f"Staging {count} concerts", flush=True)
    concerts, nature = examples(recordings, count, seed)
    music = fit(
        np.vstack([each.music for each in concerts]),
        np.vstack([each.gaps for each in concerts]),
        [HIDDEN_UNITS, 1],
        seed,
    )
    return music, fit(np.vstack(nature), np.vstack([each.single_music for each in concerts]), [1], seed)


def report(music: Weights, nature: Weights, held_out: list[Recording], seed: int) -> None:
    concerts, fields = examples(held_out, TRIAL_CONCERTS, seed + 1)
    shares: dict[str, jax.Array | NDArray[np.bool_]] = {
        "steps of songs heard as music": log_odds(music, np.vstack([each.music for each in concerts])) > 0,
        "steps of gaps heard as music": log_odds(music, np.vstack([each.gaps for each in concerts])) > 0,
        "field recordings heard as nature": np.array([log_odds(nature, each).sum() > 0 for each in fields]),
        "concerts heard as nature": np.array([log_odds(nature, each.single_music).sum() > 0 for each in concerts]),
    }
    for name, holds in shares.items():
        print(f"{name:36}{holds.mean():.3f} of {len(holds)}")


def write_table(music: Weights, nature: Weights, path: Path) -> None:
    """Writes the weights as Rust source."""

    def units(layer: jax.Array) -> list[str]:
        columns = np.asarray(layer).T
        return [
            f"Unit {{ bias: {bias:.4f}, weights: [{', '.join(f'{w:.4f}' for w in weights)}] }}"
            for *weights, bias in columns
        ]

    lines = [
        "//! The weights of the classifiers. training/train writes this file, and docs/methods/sources.md credits the",
        "//! recordings that they were learnt from.",
        "",
        "// A fitted number may happen to lie near a mathematical constant.",
        "#![allow(clippy::approx_constant)]",
        "",
        "use super::classifiers::{INPUT_COUNT, Unit};",
        "",
        f"pub const HIDDEN: [Unit<INPUT_COUNT>; {HIDDEN_UNITS}] = [",
        *(f"    {unit}," for unit in units(music[0])),
        "];",
        f"pub const MUSIC: Unit<{HIDDEN_UNITS}> = {units(music[1])[0]};",
        f"pub const NATURE: Unit<INPUT_COUNT> = {units(nature[0])[0]};",
    ]
    path.write_text("\n".join([*lines, ""]))
