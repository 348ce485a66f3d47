"""Times loading a packed model, against safetensors on the plain file. Both files are cached."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import ml_dtypes  # noqa: F401 - safetensors needs it for bf16.
import safetensors.numpy

import huffio.safetensors

ROUNDS = 7


def main() -> None:
    """Print the best time of each loader."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a .safetensors file")
    plain = parser.parse_args().model
    with tempfile.TemporaryDirectory() as folder:
        packed = Path(folder) / "model.huf"
        huffio.safetensors.save_file(safetensors.numpy.load_file(plain), packed)
        print(f"packed to {packed.stat().st_size / plain.stat().st_size:.1%}")
        loaders: dict[str, Callable[[], object]] = {
            "safetensors": lambda: safetensors.numpy.load_file(plain),
            "huffio": lambda: huffio.safetensors.load_file(packed),
        }
        best = dict.fromkeys(loaders, float("inf"))
        for name, load in [*loaders.items()] * ROUNDS:
            start = time.perf_counter()
            tensors = load()
            best[name] = min(best[name], time.perf_counter() - start)
            del tensors
    for name, seconds in best.items():
        print(f"{name:12}{1000 * seconds:8.0f} ms{seconds / best['safetensors']:8.2f}")


if __name__ == "__main__":
    main()
