"""Holds Earmark's answers and times for the pretrained models against their makers' runtimes, each on one thread.

scripts/compare-models.sh runs it, with the program of crates/core/examples/model_answers.rs, the folder of models and a
recording.
"""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import onnxruntime
from ai_edge_litert.interpreter import Interpreter
from numpy.typing import NDArray

Floats = NDArray[np.float32]

RUNS = 5
# How Earmark scales a window, which it does again to no effect.
YAMNET_LOUDEST_COLUMN = 15
SILERO_PEAK = 0.5
YAMNET_FRAMES, YAMNET_CLASSES, YAMNET_EMBEDDING_TENSOR = 15_600, 521, 115
SILERO_STEPS, SILERO_STEP_FRAMES, SILERO_CONTEXT_FRAMES = 124, 512, 64
WINDOWS_AT_ONCE = 16


def windows_of(samples: Floats, frames: int) -> Floats:
    windows = samples[: len(samples) // frames * frames].reshape(-1, frames)
    return windows[windows.any(axis=1)]


def of_earmark(program: str, name: str, windows: Floats) -> tuple[float, Floats]:
    answer = subprocess.run([program, name], input=windows.tobytes(), stdout=subprocess.PIPE, check=True).stdout
    values = np.frombuffer(answer, np.float32)
    return float(values[0]), values[1:].reshape(len(windows), -1)


def of_litert(model: Path, windows: Floats, tensor: int | None = None) -> tuple[float, Floats]:
    """The scores, or an inner tensor, which can be read only with the runtime's fast path off."""
    runtime = Interpreter(str(model), num_threads=1, experimental_preserve_all_tensors=tensor is not None)
    runtime.allocate_tensors()
    answers = []
    start = time.perf_counter()
    for window in windows:
        runtime.set_tensor(runtime.get_input_details()[0]["index"], window)
        runtime.invoke()
        answers.append(runtime.get_tensor(tensor or runtime.get_output_details()[0]["index"]).ravel())
    return time.perf_counter() - start, np.array(answers, np.float32)


def of_onnxruntime(model: Path, windows: Floats) -> tuple[float, Floats]:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    runtime = onnxruntime.InferenceSession(model, options)
    answers = []
    start = time.perf_counter()
    for first in range(0, len(windows), WINDOWS_AT_ONCE):
        batch = np.pad(windows[first : first + WINDOWS_AT_ONCE], ((0, 0), (SILERO_CONTEXT_FRAMES, 0)))
        state, chances = np.zeros((2, len(batch), 128), np.float32), []
        for step in range(SILERO_STEPS):
            samples = batch[:, step * SILERO_STEP_FRAMES :][:, : SILERO_CONTEXT_FRAMES + SILERO_STEP_FRAMES]
            chance, state = runtime.run(None, {"input": samples, "state": state, "sr": np.array(16_000)})
            chances.append(chance)
        answers.append(np.hstack(chances))
    return time.perf_counter() - start, np.vstack(answers)


def print_times(name: str, pairs: list[tuple[float, float]], windows: int) -> None:
    own, makers = sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]
    print(f"{name}: {1e3 * own / windows:.2f} ms a window, {own / makers:.2f} times its maker's runtime")


def compare_yamnet(program: str, model: Path, samples: Floats) -> None:
    windows = windows_of(samples, YAMNET_FRAMES)
    columns = np.lib.stride_tricks.sliding_window_view(windows, 400, axis=1)[:, ::160] * np.hanning(401)[:-1]
    loudest = np.linalg.norm(np.fft.rfft(columns, 512), axis=2).max(axis=1, keepdims=True)
    windows = (windows * YAMNET_LOUDEST_COLUMN / loudest).astype(np.float32)
    runs = [(of_earmark(program, "yamnet", windows), of_litert(model, windows)) for _ in range(RUNS)]
    print_times("YAMNet", [(own[0], makers[0]) for own, makers in runs], len(windows))
    (_, own), (_, scores) = runs[0]
    errors = np.abs(own[:, :YAMNET_CLASSES] - scores).max(axis=1)
    print(f"  the largest difference among a window's scores: median {np.median(errors):.3f}, worst {errors.max():.3f}")
    pair = [own[:, 2 * YAMNET_CLASSES :], of_litert(model, windows, YAMNET_EMBEDDING_TENSOR)[1] + 128]
    cosines = np.prod([each / np.linalg.norm(each, axis=1, keepdims=True) for each in pair], axis=0).sum(axis=1)
    print(f"  the cosine between the embeddings: median {np.median(cosines):.3f}, worst {cosines.min():.3f}")


def compare_silero(program: str, model: Path, samples: Floats) -> None:
    windows = windows_of(samples, SILERO_STEPS * SILERO_STEP_FRAMES)
    windows = windows * SILERO_PEAK / np.abs(windows).max(axis=1, keepdims=True)
    runs = [(of_earmark(program, "silero", windows), of_onnxruntime(model, windows)) for _ in range(RUNS)]
    print_times("Silero VAD", [(own[0], makers[0]) for own, makers in runs], len(windows))
    (_, own), (_, chances) = runs[0]
    print(f"  the largest difference: {np.abs(own - chances).max():.1e}, in chances of up to {chances.max():.2f}")


def main() -> None:
    program, folder, recording = sys.argv[1:]
    decode = ["ffmpeg", "-v", "error", "-i", recording, "-t", "600", "-ac", "1", "-ar", "16000", "-f", "f32le", "-"]
    samples = np.frombuffer(subprocess.run(decode, stdout=subprocess.PIPE, check=True).stdout, np.float32)
    compare_yamnet(program, Path(folder, "yamnet.tflite"), samples)
    compare_silero(program, Path(folder, "silero_vad_16k_op15.onnx"), samples)


if __name__ == "__main__":
    main()
