"""Made-up arrays, and what the tests do to them."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


def noise(shape: int | tuple[int, ...], dtype: DTypeLike = "u1") -> NDArray[Any]:
    """Random bits, so floats have NaNs with payloads, and fields have bytes between them."""
    array = np.empty(shape, dtype)
    if array.nbytes:
        bits = array.reshape(-1).view("u1")
        bits[:] = np.random.default_rng(1).integers(0, 256, array.nbytes)
    return array


def terrain(dtype: DTypeLike, rows: int = 120, columns: int = 200) -> NDArray[Any]:
    """A smooth grid with a little noise."""
    steps = np.random.default_rng(2).integers(-3, 4, (rows, columns))
    return (5000 + steps.cumsum(axis=0).cumsum(axis=1)).astype(dtype)


def weights(count: int, dtype: DTypeLike = "f4", seed: int = 3) -> NDArray[Any]:
    """Numbers that are spread as a model's are."""
    return np.random.default_rng(seed).normal(0, 0.02, count).astype(dtype)


def flipped(data: bytes, bit: int) -> bytes:
    """`data` with one bit changed."""
    changed = bytearray(data)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def assert_same(got: object, expected: NDArray[Any]) -> None:
    """Bit for bit, and of the same dtype and shape."""
    assert isinstance(got, np.ndarray)
    assert (got.dtype, got.shape) == (expected.dtype, expected.shape)
    is_same = got.tobytes() == expected.tobytes()
    assert is_same
