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

# The bytes from the middle of a chunk that are tried in both byte orders. Enough to tell them
# apart, and a small part of the work on a chunk of any usual size.
_SAMPLE_LEN = 2048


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
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)


def _check_length(length: int, spec: ArraySpec) -> None:
    """Refuse more bytes than a chunk holds: in writing too, or it could not be read."""
    dtype = spec.dtype.to_native_dtype()
    held = math.prod(spec.shape) * dtype.itemsize
    # A codec before this one may have added a checksum, or the index of a shard.
    limit = DEFAULT_MAX_OUTPUT if dtype.hasobject else held + held // 16 + 32
    if length > limit:
        raise Error(
            f"the chunk states {length} bytes, "
            f"over the limit of {limit} for the shape {spec.shape} of {dtype}"
        )


def _candidates(plain: Bytes, dtype: np.dtype[Any]) -> list[str]:
    """The symbols to try on a chunk.

    Its byte order is the serializer's, which Zarr tells no other codec. Nearly all stores are
    little-endian, so the other order is tried too only if it wins on a sample.
    """
    if dtype.hasobject:
        return ["auto"]
    little, big = symbols_for(dtype.newbyteorder("<")), symbols_for(dtype.newbyteorder(">"))
    if little == big:
        return [little]
    start = len(plain) // 2 // _SAMPLE_LEN * _SAMPLE_LEN
    sample = plain[start : start + _SAMPLE_LEN]
    as_little, as_big = (len(_native.compress(sample, name, 1)) for name in (little, big))
    return [little, big] if as_big < 0.97 * as_little else [little]
