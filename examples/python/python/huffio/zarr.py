"""The Zarr 3 codec "huffio". Zarr finds it by its name, so readers need not import this."""

import asyncio
import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer
from zarr.core.common import JSON

from . import _native
from ._arrays import Bytes, flat_bytes, symbols_for
from ._frames import DEFAULT_MAX_OUTPUT, check_symbols
from ._native import Error

__all__ = ["HuffioCodec"]

# Neighbours are compared at about this many places to guess a chunk's byte order. NumPy takes
# hardly longer for these than for one.
_SAMPLE_PLACES = 128

# A chunk of up to this many bytes is decoded on Zarr's event loop: a few tenths of a millisecond,
# which is about what the trip to another thread and back takes.
_MAX_INLINE_LEN = 512 << 10


@dataclass(frozen=True)
class HuffioCodec(BytesBytesCodec):
    """Compresses each chunk to one frame. The dtype picks the symbols, unless they are given."""

    symbols: str | None = None

    is_fixed_size = False

    def __post_init__(self) -> None:
        check_symbols(self.symbols)

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        """The codec that an array's metadata describes."""
        configuration: Any = data.get("configuration", {})
        is_known = isinstance(configuration, dict) and configuration.keys() <= {"symbols"}
        if data.get("name") != "huffio" or not is_known:
            raise Error(f'expected the codec "huffio", with no setting but "symbols": {data}')
        return cls(**configuration)

    def to_dict(self) -> dict[str, JSON]:
        """What a store records of this codec."""
        configuration = {"symbols": self.symbols} if self.symbols else {}
        return {"name": "huffio", "configuration": configuration}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        """Not known in advance, which Zarr expects to be said in this way."""
        raise NotImplementedError

    def _encode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        plain = flat_bytes(chunk_bytes.as_numpy_array())
        _check_length(len(plain), chunk_spec)
        dtype = chunk_spec.dtype.to_native_dtype()
        candidates = [self.symbols] if self.symbols else _candidates(plain, dtype)
        frame = min((_native.compress(plain, symbols, 1) for symbols in candidates), key=len)
        return chunk_spec.prototype.buffer.from_bytes(frame)

    def _decode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        stream = flat_bytes(chunk_bytes.as_numpy_array())
        length = _native.decompressed_len(stream)
        _check_length(length, chunk_spec)
        plain = np.empty(length, np.uint8)
        _native.decompress_into(stream, plain, 1)
        return chunk_spec.prototype.buffer.from_bytes(plain.data)

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        if _length_limit(chunk_spec) <= _MAX_INLINE_LEN:
            return self._decode_sync(chunk_data, chunk_spec)
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)


def _length_limit(spec: ArraySpec) -> int:
    """The most plain bytes that a chunk may have."""
    dtype = spec.dtype.to_native_dtype()
    held = math.prod(spec.shape) * dtype.itemsize
    # A codec before this one may have added a checksum, or the index of a shard.
    return DEFAULT_MAX_OUTPUT if dtype.hasobject else held + held // 16 + 32


def _check_length(length: int, spec: ArraySpec) -> None:
    """Refuse more bytes than a chunk holds: in writing too, or it could not be read."""
    if length > (limit := _length_limit(spec)):
        raise Error(
            f"the chunk states {length} bytes, over the limit of {limit} "
            f"for the shape {spec.shape} of {spec.dtype.to_native_dtype()}"
        )


def _candidates(plain: Bytes, dtype: np.dtype[Any]) -> list[str]:
    """The symbols to try on a chunk.

    Its byte order is the serializer's, which Zarr tells no other codec. Nearly all stores are
    little-endian, so the other order is tried too only if the numbers look smoother in it.
    """
    if dtype.kind not in "uifcmM" or dtype.itemsize == 1:
        return [symbols_for(dtype)]
    little, big = dtype.newbyteorder("<"), dtype.newbyteorder(">")
    orders = [little, big] if _roughness(plain, big) < _roughness(plain, little) else [little]
    return [symbols_for(order) for order in orders]


def _roughness(plain: Bytes, dtype: np.dtype[Any]) -> int:
    """How many powers of two the steps between neighbours are from 1, summed over a sample.

    With their bytes swapped, integers take long steps, and floats take huge or tiny ones.
    """
    values = np.frombuffer(plain.data, dtype, len(plain) // dtype.itemsize).real
    stride = len(values) // _SAMPLE_PLACES + 1
    with np.errstate(all="ignore"):
        steps = values[1::stride].astype(float) - values[:-1:stride].astype(float)
        return int(np.abs(np.frexp(steps)[1]).sum())
