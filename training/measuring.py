"""Asks Earmark for the inputs of its models. crates/core/examples/training_inputs.rs answers."""

import functools
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from recordings import Signal


@functools.cache
def measuring_program() -> subprocess.Popen[bytes]:
    """Started once in each process. It ends when its input is closed."""
    return subprocess.Popen([os.environ["TRAINING_INPUTS"]], stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def measured(request: list[object], samples: Signal, rate_hz: int) -> Signal:
    program = measuring_program()
    assert program.stdin and program.stdout
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "clip.wav")
        soundfile.write(path, samples / max(np.abs(samples).max(), 1e-20), rate_hz, "FLOAT")
        program.stdin.write("\t".join(map(str, [*request, path])).encode() + b"\n")
        program.stdin.flush()
        count = int.from_bytes(program.stdout.read(4), "little")
        if not count:
            raise RuntimeError("Earmark could not measure a clip")
        return np.frombuffer(program.stdout.read(4 * count), "<f4")
