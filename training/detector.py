"""Makes the examples that the detector's network learns from, and those that a trial scores it on."""

import functools
import math
import multiprocessing

from chance import Chance
from clips import SCALES, UNKNOWN, Clip
from examples import Example, Pool, doubt_unlabelled_sounds, example_of
from faults import add_faults, twin_of
from labelled import part_of, scale_name_of, varied_clip, whole_clip
from recordings import Recording, by_set
from scenes import Stock, mixed_scene

# The share of the training that goes to mixed scenes at each time scale. The rest goes to labelled recordings.
SCENE_SHARES = {"soundscape": 0.46, "calls": 0.11, "syllables": 0.04, "bats": 0.015}
SCENES = 5000
LABELLED_CLIPS = 4000
UNLABELLED_CLIPS = 700
# This comes on top of the other shares.
UNLABELLED_SHARE = 0.2
# A set's share grows with its number of recordings to this power: a large set holds more kinds of sound, but a small
# one must still count.
SET_SIZE_EXPONENT = 0.6
TRIAL_SCENES = 150
# In a trial, segments and labels that lie closer than this count as one.
TRIAL_JOINED_SECS = {"soundscape": 0.2, "calls": 0.2, "syllables": 0.005, "bats": 0.002}


def scene_example(stock: Stock, scale_name: str, seed: int, number: int) -> Example:
    chance = Chance(seed, list(SCALES).index(scale_name), number)
    clip = mixed_scene(stock, scale_name, chance)
    add_faults(clip, chance)
    return example_of(clip, twin_of(clip, chance))


def labelled_example(recordings: list[Recording], seed: int, number: int) -> Example:
    chance = Chance(seed, len(recordings), number)
    clip = varied_clip(recordings[number % len(recordings)], recordings, chance)
    if chance.happens(0.6):
        add_faults(clip, chance)
    example = example_of(clip, twin_of(clip, chance))
    doubt_unlabelled_sounds(example)
    return example


def unlabelled_example(recordings: list[Recording], seed: int, number: int) -> Example:
    """It teaches only that a clip and its twin are alike, but on sound that is as rich as a user's."""
    chance = Chance(seed, len(recordings), number)
    recording, scale = recordings[number % len(recordings)], SCALES[chance.one_of(["soundscape", "calls"])]
    rate_hz = chance.one_of([32_000, 44_100, 44_100, 48_000])
    whole = Clip.empty(recording.samples(rate_hz * chance.log_between(0.8, 1.25)), rate_hz, scale)
    whole.is_sound[:] = whole.is_solo[:] = UNKNOWN
    clip = part_of(whole, chance)
    return example_of(clip, twin_of(clip, chance))


def scene_examples(recordings: list[Recording], scale_name: str, count: int, seed: int) -> list[Example]:
    with multiprocessing.Pool() as workers:
        return workers.map(functools.partial(scene_example, Stock(recordings), scale_name, seed), range(count), 16)


def training_pools(recordings: list[Recording], seed: int, effort: float) -> dict[str, Pool]:
    pools = {}
    for scale_name, share in SCENE_SHARES.items():
        count = math.ceil(effort * SCENES * share / sum(SCENE_SHARES.values()))
        print(f"Mixing {count} scenes for {scale_name}", flush=True)
        pools[f"scenes/{scale_name}"] = Pool(scene_examples(recordings, scale_name, count, seed), share)
    sets = by_set(recordings, "labelled")
    sizes = {name: len(members) ** SET_SIZE_EXPONENT for name, members in sets.items()}
    for name, members in sets.items():
        share = sizes[name] / sum(sizes.values())
        count = max(round(effort * LABELLED_CLIPS * share), len(members))
        print(f"Varying {count} clips of {name}", flush=True)
        with multiprocessing.Pool() as workers:
            examples = workers.map(functools.partial(labelled_example, members, seed), range(count), 16)
        pools[name] = Pool(examples, share * (1 - sum(SCENE_SHARES.values())))
    if unlabelled := [each for members in by_set(recordings, "unlabelled").values() for each in members]:
        count = math.ceil(effort * UNLABELLED_CLIPS)
        print(f"Varying {count} unlabelled clips", flush=True)
        with multiprocessing.Pool() as workers:
            examples = workers.map(functools.partial(unlabelled_example, unlabelled, seed), range(count), 16)
        pools["unlabelled"] = Pool(examples, UNLABELLED_SHARE)
    return pools


def trial_sets(recordings: list[Recording], seed: int, effort: float) -> dict[str, tuple[list[Example], float]]:
    """Scenes made of `recordings`, and those of them that are labelled, each with the gap under which sounds join."""
    sets = {}
    for scale_name in ("soundscape", "calls"):
        examples = scene_examples(recordings, scale_name, math.ceil(effort * TRIAL_SCENES), seed + 1)
        sets[f"scenes/{scale_name}"] = examples, TRIAL_JOINED_SECS[scale_name]
    for name, members in by_set(recordings, "labelled").items():
        scale_name = scale_name_of(members[0])
        examples = [example_of(whole_clip(recording, SCALES[scale_name])) for recording in members]
        sets[name] = examples, TRIAL_JOINED_SECS[scale_name]
    return sets
