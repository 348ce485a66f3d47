"""Compressing and decompressing whole buffers."""

import operator
import sys
from typing import TypeVar, overload

import numpy as np

from . import _native
from ._arrays import Data, as_array, flat_bytes, opaque, symbols_for
from ._native import Error

DEFAULT_MAX_OUTPUT = 2 << 30

Out = TypeVar("Out", bound=Data)


def compress(data: Data, *, symbols: str | None = None, threads: int = 1) -> bytes:
    """Compress a buffer, or a NumPy array or scalar, in C order.

    The result holds the bytes alone, and neither the dtype nor the shape.

    Args:
        data: No other thread may write to it during the call.
        symbols: How to cut the input, such as "array:f32", "words" or "auto". By default the
            dtype decides, and plain bytes get "bytes".
        threads: The most threads to use; 0 means all cores. The result is the same for any.

    Raises:
        TypeError: `data` is not a buffer, or holds Python objects.
        huffio.Error: `symbols` or `threads` has no such value.
    """
    array = as_array(data)
    if symbols is None:
        is_plain = array.dtype in ("u1", "S1") and not isinstance(data, np.ndarray)
        symbols = "bytes" if is_plain else symbols_for(array.dtype)
    return _native.compress(flat_bytes(array), symbols, as_count("threads", threads))


@overload
def decompress(
    data: Data, *, out: None = None, max_output: int = ..., threads: int = 1
) -> bytes: ...
@overload
def decompress(data: Data, *, out: Out, max_output: int = ..., threads: int = 1) -> Out: ...
def decompress(
    data: Data, *, out: Out | None = None, max_output: int = DEFAULT_MAX_OUTPUT, threads: int = 1
) -> bytes | Out:
    """Restore what `compress`, or any other huffio encoder, wrote. Return `out`, or new bytes.

    Args:
        data: One or more frames. No other thread may write to it during the call.
        out: An array or buffer of exactly the plain length, to fill in C order. After an error,
            any part of it may have been overwritten.
        max_output: Data that states more bytes is refused before any is decoded. The default
            does not hold back a larger `out`.
        threads: The most threads to use; 0 means all cores.

    Raises:
        TypeError: `data` or `out` is not a buffer, or `out` is read-only.
        huffio.Error: `data` is damaged, cut or too long, or `out` has the wrong size or
            overlaps it.
    """
    source = as_array(data)
    stream, threads = flat_bytes(source), as_count("threads", threads)
    length, limit = _native.decompressed_len(stream), as_count("max_output", max_output)
    if length > limit and (out is None or limit != DEFAULT_MAX_OUTPUT):
        raise Error(f"the data states {length} bytes, over the limit: max_output is {limit}")
    if out is None:
        return _native.decompress(stream, length, threads)

    target = as_array(out)
    if isinstance(out, np.generic) or not target.flags.writeable:
        raise TypeError("out is read-only")
    if target.nbytes != length:
        raise Error(f"out has the wrong size: {target.nbytes} bytes, and the data states {length}")
    if np.may_share_memory(source, target):
        raise Error("out overlaps the input")
    if target.flags.c_contiguous:
        _native.decompress_into(stream, flat_bytes(target), threads)
    else:
        elements = opaque(target)
        ordered = np.empty_like(elements, order="C")
        _native.decompress_into(stream, flat_bytes(ordered), threads)
        elements[...] = ordered
    return out


def check_symbols(symbols: str | None) -> None:
    """Refuse a name that `compress` would refuse."""
    compress(b"", symbols=symbols)


def as_count(name: str, value: int) -> int:
    """The argument of this name, as a number that the native module takes."""
    try:
        count = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if count < 0:
        raise Error(f"{name} must not be negative, but is {count}")
    return min(count, sys.maxsize)
