"""Reads the folder of training recordings. README.md describes its layout."""

import functools
import math
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

Signal = NDArray[np.float32]
Span = tuple[float, float]

AUDIO_SUFFIXES = {".flac", ".mp3", ".ogg", ".wav"}
HELD_OUT_ONE_IN = 3


@dataclass(frozen=True)
class Recording:
    path: Path
    # Its folder within the training folder, such as "labelled/calls/warblers".
    set_name: str

    @property
    def is_held_out(self) -> bool:
        """Whether a trial keeps it out of training. The name decides, so that adding recordings moves none."""
        return zlib.crc32(self.path.name.encode()) % HELD_OUT_ONE_IN == 0

    @property
    def rate_hz(self) -> int:
        return _decoded(self.path)[1]

    def samples(self, rate_hz: float | None = None) -> Signal:
        """The sound in mono, at its own rate unless another is given."""
        samples, own_rate_hz = _decoded(self.path)
        return samples if rate_hz is None else resampled(samples, own_rate_hz, rate_hz)

    def labels(self) -> list[Span]:
        """The times of the Audacity labels in the text file of the same name. Lines of frequencies are skipped."""
        path = self.path.with_suffix(".txt")
        # Only the times are read, so the encoding of the labels' words does not matter.
        lines = path.read_text(encoding="utf-8-sig", errors="replace").split("\n")
        labels = []
        for number, line in enumerate(lines, start=1):
            if not line.strip() or line.startswith("\\"):
                continue
            try:
                start_secs, end_secs = map(float, line.split("\t")[:2])
            except ValueError:
                start_secs = end_secs = math.nan
            if not 0 <= start_secs <= end_secs < math.inf:
                raise ValueError(
                    f"{path}, line {number}: expected a start, a tab and a later end, in seconds and UTF-8"
                )
            labels.append((start_secs, end_secs))
        return sorted(labels)


@functools.cache
def _decoded(path: Path) -> tuple[Signal, int]:
    try:
        samples, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    except soundfile.LibsndfileError as error:
        raise ValueError(f"{path}: {error.error_string}") from None
    return samples.mean(axis=1), rate_hz


def resampled(samples: Signal, from_hz: float, to_hz: float) -> Signal:
    return samples if from_hz == to_hz else np.asarray(soxr.resample(samples, from_hz, to_hz, "HQ"))


def recordings_in(folder: Path) -> list[Recording]:
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in AUDIO_SUFFIXES)
    return [Recording(path, path.parent.relative_to(folder).as_posix()) for path in paths]


def by_set(recordings: list[Recording], kind: str) -> dict[str, list[Recording]]:
    """The recordings under the top folder `kind`, by the name of their set."""
    sets: dict[str, list[Recording]] = {}
    for recording in recordings:
        if recording.set_name.split("/")[0] == kind:
            sets.setdefault(recording.set_name, []).append(recording)
    return sets
