"""The numcodecs codec "huffio", which arrays in Zarr's format 2 use."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec

from ._arrays import Data, as_array
from ._frames import DEFAULT_MAX_OUTPUT, check_symbols, compress, decompress
from ._native import Error

__all__ = ["Huffio"]


class Huffio(Codec):
    """Compresses each buffer to one frame. The dtype picks the symbols, unless they are given."""

    codec_id = "huffio"

    def __init__(self, symbols: str | None = None) -> None:
        check_symbols(symbols)
        self.symbols = symbols

    def encode(self, buf: Data) -> bytes:
        """Compress `buf`, in the order of its memory."""
        array = _in_memory_order(buf)
        if array.nbytes > DEFAULT_MAX_OUTPUT:
            raise Error(f"a chunk of {array.nbytes} bytes is over the 2 GiB that decode restores")
        # What has no dtype has been through a filter, such as that for strings.
        symbols = self.symbols or ("auto" if isinstance(buf, bytes | bytearray) else None)
        return compress(array, symbols=symbols)

    def decode(self, buf: Data, out: "Data | None" = None) -> Data:
        """Restore `buf`, to `out` or else to new bytes, of at most 2 GiB."""
        if out is None:
            return decompress(buf)
        decompress(buf, out=_in_memory_order(out))
        return out

    def get_config(self) -> dict[str, str]:
        """What a store records of this codec."""
        return {"id": "huffio"} | ({"symbols": self.symbols} if self.symbols else {})


def _in_memory_order(buf: Data) -> np.ndarray[Any, Any]:
    array = as_array(buf)
    return array.T if array.flags.f_contiguous else array
