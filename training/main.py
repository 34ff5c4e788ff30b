"""Makes the weights of the detector, Songs and likeness from a folder of recordings, which README.md describes."""

import argparse
import sys
from pathlib import Path

import detector
import fitting
import likeness
import network
import songs
import trial
from examples import INPUT_NAMES
from recordings import Recording, by_set, recordings_in

SOURCE = Path(__file__).resolve().parent.parent / "crates/core/src"


def parsed_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="training/train", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=["detector", "songs", "likeness"], help="train one of the three")
    parser.add_argument("--effort", type=float, default=1, help="multiplies the numbers of clips and of steps")
    parser.add_argument("--seed", type=int, default=0)
    trials = parser.add_argument_group("trials", "These score the recordings that they keep out, and write no weights.")
    trials.add_argument("--hold-out", action="store_true", help="keep out a third of the recordings")
    trials.add_argument("--leave-out", action="append", default=[], metavar="SET", help="keep out a whole folder")
    trials.add_argument(
        "--without-input", action="append", default=[], choices=INPUT_NAMES, help="hold out, and hide an input too"
    )
    return parser.parse_args()


def kept_out(recordings: list[Recording], arguments: argparse.Namespace) -> list[Recording]:
    kept = [each for each in recordings if each.is_held_out and (arguments.hold_out or arguments.without_input)]
    for name in arguments.leave_out:
        members = [each for each in recordings if each.set_name == name.strip("/")]
        if not members:
            raise ValueError(f"{arguments.folder / name} holds no recordings to leave out")
        kept += [each for each in members if each not in kept]
    return kept


def train_detector(learnt: list[Recording], unseen: list[Recording], arguments: argparse.Namespace) -> None:
    if not by_set(learnt, "labelled"):
        raise ValueError(f"{arguments.folder}: the detector needs some recordings under labelled/SCALE/SET")
    trial_sets = detector.trial_sets(unseen, arguments.seed, arguments.effort) if unseen else {}
    pools = detector.training_pools(learnt, arguments.seed, arguments.effort)
    hidden_inputs = [INPUT_NAMES.index(name) for name in arguments.without_input]
    weights = fitting.fit(list(pools.values()), round(fitting.STEPS * arguments.effort), arguments.seed, hidden_inputs)
    for name, (examples, joined_secs) in trial_sets.items():
        print(f"{name:36}{trial.figures(weights, examples, joined_secs)}")
    if not unseen:
        network.write_table(weights, SOURCE / "detect/adaptive/weights.rs")


def train_songs(learnt: list[Recording], unseen: list[Recording], arguments: argparse.Namespace) -> None:
    music, nature = songs.train(learnt, arguments.seed, arguments.effort)
    if unseen:
        songs.report(music, nature, unseen, arguments.seed)
    else:
        songs.write_table(music, nature, SOURCE / "songs/weights.rs")


def train_likeness(learnt: list[Recording], unseen: list[Recording], arguments: argparse.Namespace) -> None:
    if not by_set(learnt, "kinds") or not by_set(learnt, "beds"):
        raise ValueError(f"{arguments.folder}: likeness needs some recordings under kinds/KIND and beds/SET")
    beds = [bed for each in by_set(learnt, "beds").values() for bed in each]
    centre, mix = likeness.fit(likeness.measure(learnt, beds, arguments.seed))
    if by_set(unseen, "kinds"):
        print(f"likeness: R-precision {likeness.r_precision(likeness.measure(unseen, beds, arguments.seed), mix):.2f}")
    if not unseen:
        likeness.write_table(centre, mix, SOURCE / "sounds/weights.rs")


def main() -> None:
    arguments = parsed_arguments()
    recordings = recordings_in(arguments.folder)
    # A fault in the labels should show now, and not an hour in.
    for recording in recordings:
        if recording.set_name.split("/")[0] in ("labelled", "concerts"):
            recording.labels()
    unseen = kept_out(recordings, arguments)
    learnt = [each for each in recordings if each not in unseen]
    if arguments.only in (None, "detector"):
        train_detector(learnt, unseen, arguments)
    if arguments.only in (None, "songs"):
        train_songs(learnt, unseen, arguments)
    if arguments.only in (None, "likeness"):
        train_likeness(learnt, unseen, arguments)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
