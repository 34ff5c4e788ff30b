"""The detector's network. crates/core/src/detect/adaptive/network.rs has the same layers, and explains them."""

import textwrap
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np

from clips import BLOCK_COLUMNS
from examples import INPUT_STEP, INPUTS

SPAN, FIRST_CHANNELS, CHANNELS = 4, 16, 32
DISTANCES_BLOCKS = [1, 3, 9, 27, 64, 16, 4, 1]
WEIGHT_STEP = 1 / 512
# A segment starts where the odds reach this. It lies between the seeds of crates/core/src/detect/adaptive/score.rs.
SEED_LOG_ODDS = 1.1

# Each layer is a matrix with a row for each input, and a last row of biases.
Weights = list[jax.Array]


def random_weights(seed: int) -> Weights:
    generator = np.random.default_rng(seed)

    def layer(inputs: int, outputs: int, size: float) -> jax.Array:
        weights = generator.standard_normal((inputs, outputs)) * size / np.sqrt(inputs)
        return jnp.asarray(np.vstack([weights, np.zeros(outputs)]), jnp.float32)

    return [
        layer(SPAN * INPUTS, FIRST_CHANNELS, 1.4),
        layer(SPAN * FIRST_CHANNELS, CHANNELS, 1.4),
        layer(2 * CHANNELS, CHANNELS, 1),
        *(layer(3 * CHANNELS, CHANNELS, 0.3) for _ in DISTANCES_BLOCKS),
        layer(CHANNELS, 2, 0.3).at[-1].set(jnp.array([-1, -2])),
    ]


def apply(layer: jax.Array, rows: jax.Array) -> jax.Array:
    flat = rows.reshape(-1, rows.shape[-1]) @ layer[:-1] + layer[-1]
    return flat.reshape(*rows.shape[:-1], -1)


def slide(layer: jax.Array, places: jax.Array) -> jax.Array:
    pairs = places.reshape(len(places), places.shape[1] // 2, -1)
    return jax.nn.relu(apply(layer, jnp.concatenate([pairs[:, :-1], pairs[:, 1:]], axis=2)))


def neighbours(values: jax.Array, owners: jax.Array, distance: int) -> tuple[jax.Array, jax.Array]:
    """The value `distance` blocks before each, and whether that is of the same example."""
    return jnp.roll(values, distance, axis=0), (jnp.roll(owners, distance) == owners)[:, None]


def log_odds(weights: Weights, inputs: jax.Array, owners: jax.Array) -> jax.Array:
    """The verdicts by block, column and kind, for examples laid end to end. `owners` numbers each block's example."""
    first, second, pooling, *along_time, verdict = weights
    places = slide(second, slide(first, jnp.pad(inputs, ((0, 0), (1, 1), (0, 0))).astype(jnp.float32) * INPUT_STEP))
    states = apply(pooling, jnp.concatenate([places.max(axis=1), places.mean(axis=1)], axis=1))
    for layer, distance in zip(along_time, DISTANCES_BLOCKS, strict=True):
        rectified = jax.nn.relu(states)
        before, after = (jnp.multiply(*neighbours(rectified, owners, shift)) for shift in (distance, -distance))
        states += apply(layer, jnp.concatenate([before, rectified, after], axis=1))
    odds = apply(verdict, jax.nn.relu(states))
    columns = []
    for column in range(BLOCK_COLUMNS):
        offset_blocks = (column + 0.5) / BLOCK_COLUMNS - 0.5
        beside, is_same = neighbours(odds, owners, 1 if offset_blocks < 0 else -1)
        columns.append(odds + abs(offset_blocks) * is_same * (beside - odds))
    return jnp.stack(columns, axis=1)


def write_table(weights: Weights, path: Path) -> None:
    """Writes the weights as Rust source."""
    lines = [
        "//! The weights of the detector's network, layer by layer. training/train writes this file, and",
        "//! docs/methods/sources.md credits the recordings that they were learnt from.",
        "",
        f"pub const WEIGHT_STEP: f32 = 1.0 / {1 / WEIGHT_STEP};",
        "pub static WEIGHTS: &[i16] = &[",
    ]
    steps = np.round(np.concatenate([np.ravel(layer) for layer in weights]) / WEIGHT_STEP).astype(int)
    lines += textwrap.wrap(" ".join(f"{step}," for step in steps), 120, initial_indent="    ", subsequent_indent="    ")
    path.write_text("\n".join([*lines, "];", ""]))
