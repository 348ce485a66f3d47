"""Times loading a packed model, against safetensors on the plain file. Both files are cached.

Each loader runs in new processes. The first load there gets its memory from the system, as a
program's does. A later one may get back what the last has freed.
"""

import argparse
import multiprocessing
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import ml_dtypes  # noqa: F401 - safetensors needs it for bf16.
import safetensors.numpy

import huffio.safetensors

PROCESSES, LOADS = 5, 3


def time_loads(load: Callable[[], object]) -> tuple[float, float]:
    """The seconds of the first load, and of the best later one. Freeing is not counted."""
    seconds: list[float] = []
    for _ in range(LOADS):
        start = time.perf_counter()
        tensors = load()
        seconds.append(time.perf_counter() - start)
        del tensors
    return seconds[0], min(seconds[1:])


def main() -> None:
    """Print the best times of each loader, and their ratios to those of safetensors."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a .safetensors file")
    plain = parser.parse_args().model
    with tempfile.TemporaryDirectory() as folder:
        packed = Path(folder) / "model.huf"
        huffio.safetensors.save_file(safetensors.numpy.load_file(plain), packed)
        print(f"packed to {packed.stat().st_size / plain.stat().st_size:.1%}")
        loaders = {
            "safetensors": partial(safetensors.numpy.load_file, plain),
            "huffio": partial(huffio.safetensors.load_file, packed),
            "huffio, 1 thread": partial(huffio.safetensors.load_file, packed, threads=1),
        }
        times: dict[str, list[tuple[float, float]]] = {name: [] for name in loaders}
        for name, load in [*loaders.items()] * PROCESSES:
            with multiprocessing.get_context("spawn").Pool(1) as process:
                times[name].append(process.apply(time_loads, (load,)))
    best = {name: [*map(min, zip(*rows, strict=True))] for name, rows in times.items()}
    print(f"{'':18}{'first load':>16}{'later loads':>16}")
    for name, row in best.items():
        pairs = zip(row, best["safetensors"], strict=True)
        print(
            f"{name:18}" + "".join(f"{1000 * own:7.0f} ms{own / peer:6.2f}" for own, peer in pairs)
        )


if __name__ == "__main__":
    main()
