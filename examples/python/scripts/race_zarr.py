"""Races huffio against other codecs through Zarr, on files of raw little-endian numbers.

A file is named NAME.TYPE, or NAME.ROW.TYPE for a grid, as in "wind.480.f32". Each figure is a
ratio to Zarr's default, zstd. It needs the package pcodec.
"""

import argparse
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.codecs import BloscCodec
from zarr.codecs.numcodecs import PCodec

from huffio.zarr import HuffioCodec


class Result(NamedTuple):
    """A store's bytes, and the best times in seconds."""

    size: float
    write: float
    read: float


def contenders(dtype: np.dtype[Any]) -> dict[str, dict[str, Any]]:
    """The arguments that make an array of each codec. The first is the yardstick."""
    # PCodec refuses elements of one byte, where its users would keep the default.
    pcodec = {"serializer": PCodec(), "compressors": None} if dtype.itemsize > 1 else {}
    shuffle: Any = "shuffle" if dtype.itemsize > 1 else "bitshuffle"
    return {
        "zstd": {},
        "huffio": {"compressors": HuffioCodec()},
        "Blosc lz4": {"compressors": BloscCodec(cname="lz4", shuffle=shuffle)},
        "Blosc zstd": {"compressors": BloscCodec(cname="zstd", shuffle=shuffle)},
        "PCodec": pcodec,
    }


def load(path: Path) -> NDArray[Any]:
    """The array that a file's name describes."""
    _, *row, element = path.name.split(".")
    values = np.fromfile(path, f"<{element[0]}{int(element[1:]) // 8}")
    return values.reshape(-1, int(row[0])) if row else values


def seconds(work: Callable[..., object], *arguments: object) -> float:
    """The time that one call takes."""
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def race(values: NDArray[Any], folder: Path | None, rounds: int) -> dict[str, Result]:
    """Write and read `values` with each codec in turn, in the chunks that Zarr picks."""
    arrays = {
        name: zarr.create_array(folder / name if folder else {}, data=values, **arguments)
        for name, arguments in contenders(values.dtype).items()
    }
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in arrays}
    for _ in range(rounds):
        for name, array in arrays.items():
            write = seconds(array.__setitem__, ..., values)
            times[name].append((write, seconds(array.__getitem__, ...)))
    for name, array in arrays.items():
        if np.asarray(array[...]).tobytes() != values.tobytes():
            raise SystemExit(f"{name} did not restore the array")
    return {
        name: Result(array.nbytes_stored(), *map(min, zip(*times[name], strict=True)))
        for name, array in arrays.items()
    }


def main() -> None:
    """Print a row for each file and codec, and then the geometric means."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--disk", action="store_true", help="store in files, and not in memory")
    parser.add_argument("--rounds", type=int, default=9, help="the best of so many counts")
    args = parser.parse_args()
    warnings.filterwarnings("ignore", "Numcodecs codecs are not in the Zarr version 3")

    def show(file: str, codec: str, ratios: Result) -> None:
        print(f"{file:24}{codec:12}" + "".join(f"{ratio:8.2f}" for ratio in ratios))

    print(f"{f'Zarr {zarr.__version__}':36}" + "".join(f"{name:>8}" for name in Result._fields))
    ratios: dict[str, list[Result]] = {}
    for path in args.files:
        with tempfile.TemporaryDirectory() as folder:
            results = race(load(path), Path(folder) if args.disk else None, args.rounds)
        yardstick = results.pop("zstd")
        for codec, result in results.items():
            ratios.setdefault(codec, []).append(Result(*np.divide(result, yardstick)))
            show(path.name, codec, ratios[codec][-1])
    for codec, rows in ratios.items():
        show("mean", codec, Result(*map(statistics.geometric_mean, zip(*rows, strict=True))))


if __name__ == "__main__":
    main()
