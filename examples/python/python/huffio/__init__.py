"""Fast, checksummed compression for arrays and model weights.

>>> import huffio, numpy as np
>>> grid = np.arange(1e6).reshape(1000, 1000)
>>> restored = huffio.decompress(huffio.compress(grid), out=np.empty_like(grid))

`huffio.zarr` and `huffio.numcodecs` have codecs, and `huffio.safetensors` stores models.
"""

from . import safetensors
from ._frames import compress, decompress
from ._native import Error, __version__

__all__ = ["Error", "__version__", "compress", "decompress", "safetensors"]
