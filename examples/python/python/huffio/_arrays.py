"""Buffers as arrays, arrays as bytes, and the symbols that suit a dtype."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from typing_extensions import Buffer

Data: TypeAlias = "Buffer | NDArray[Any] | np.generic"
Bytes: TypeAlias = NDArray[np.uint8]


def as_array(data: Data) -> NDArray[Any]:
    """The memory of `data` as an array, with no copy."""
    if isinstance(data, np.ndarray | np.generic):
        array = np.asarray(data)
    else:
        try:
            view = memoryview(data)
        except TypeError:
            raise TypeError(f"expected a buffer or an array, not {type(data).__name__}") from None
        try:
            array = np.asarray(view)
        except (ValueError, RuntimeError):
            # NumPy has no dtype for some of the formats of `struct` and `ctypes`.
            array = np.frombuffer(view if view.c_contiguous else view.tobytes(), np.uint8)
    if array.dtype.hasobject:
        raise TypeError(f"an array of dtype {array.dtype} holds pointers, and not its data")
    return array


def opaque(array: NDArray[Any]) -> NDArray[np.void]:
    """A view whose copies keep every byte, even the padding between fields."""
    return array.view(np.dtype((np.void, array.itemsize)))


def flat_bytes(array: NDArray[Any]) -> Bytes:
    """The bytes in C order. They are copied only if they do not lie that way."""
    if array.nbytes == 0:
        return np.empty(0, np.uint8)
    if not array.flags.c_contiguous:
        array = np.ascontiguousarray(opaque(array))
    return array.reshape(-1).view(np.uint8)


def symbols_for(dtype: np.dtype[Any]) -> str:
    """The name of the symbols that suit elements of this type."""
    bits = 8 * dtype.itemsize
    match dtype.kind, bits:
        case ("u" | "i", _) | ("f", 16 | 32 | 64):
            element = f"{dtype.kind}{bits}"
        case "c", 64 | 128:
            element = f"f{bits // 2}"
        case "m" | "M", _:
            element = "i64"
        case _, 8:
            element = "u8"
        case _ if dtype.name == "bfloat16":
            element = "bf16"
        case _:
            return "auto"
    return f"array:{element}{'be' if dtype.str.startswith('>') else ''}"
