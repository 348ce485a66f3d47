"""The store in stored/, as version 0.3.0 wrote it. Every later version must read it unchanged."""

from pathlib import Path

import numpy as np
import pytest
import zarr

from samples import assert_same

STORE = Path(__file__).parent / "stored/0.3.0.zarr"

_Y, _X = np.mgrid[:40, :50]
_HEIGHTS = (_X - 20) ** 2 + 7 * _Y + (_X * _Y * 2654435761 >> 13) % 5
ARRAYS = {
    "decimals": _HEIGHTS / 100,
    "masked": np.where(_X + _Y < 35, np.nan, _HEIGHTS).astype("f4"),
    "big_endian": _HEIGHTS.astype("i4"),
    "sharded": _HEIGHTS.astype("i2"),
    "symbols": _HEIGHTS.astype("u2"),
    "format_2": _HEIGHTS.astype("i8"),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_numbers(name: str) -> None:
    array, expected = zarr.open_array(STORE / name, mode="r"), ARRAYS[name]
    assert "huffio" in str(array.metadata.to_dict())
    assert_same(np.asarray(array[...]).astype(array.dtype.newbyteorder("=")), expected)


def test_strings() -> None:
    words = zarr.open_array(STORE / "strings", mode="r")[...]
    assert words.tolist() == [f"station {number}" for number in range(100)]
