"""The numcodecs codec, and Zarr's format 2."""

import pickle
import subprocess
import sys
from pathlib import Path
from typing import Literal

import numcodecs
import numpy as np
import pytest
import zarr

import huffio
from huffio.numcodecs import Huffio
from samples import assert_same, terrain


def test_the_id_finds_it_with_no_import() -> None:
    code = "import numcodecs; print(numcodecs.get_codec({'id': 'huffio'}).codec_id)"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"huffio"


@pytest.mark.parametrize("config", [{"id": "huffio"}, {"id": "huffio", "symbols": "words"}])
def test_the_configuration_survives_pickling(config: dict[str, str]) -> None:
    codec = pickle.loads(pickle.dumps(numcodecs.get_codec(config)))
    assert codec.get_config() == config
    assert codec == Huffio(config.get("symbols"))


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("dtype", ["u1", "<i2", ">f4", "M8[s]"])
def test_arrays_are_coded_in_the_order_of_memory(dtype: str, order: Literal["C", "F"]) -> None:
    grid = np.asarray(terrain(dtype), order=order)
    frame = Huffio().encode(grid)
    assert frame == huffio.compress(grid.ravel(order))
    assert Huffio().decode(frame) == grid.tobytes(order)
    assert_same(Huffio().decode(frame, out=np.empty_like(grid)), grid)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("filters", [None, [numcodecs.Delta("<i4")]])
def test_format_2(tmp_path: Path, order: Literal["C", "F"], filters: list[numcodecs.Delta]) -> None:
    grid = terrain("<i4")
    options = {"compressors": Huffio(), "filters": filters, "order": order, "chunks": (64, 128)}
    array = zarr.create_array(tmp_path, shape=grid.shape, dtype="<i4", zarr_format=2, **options)
    array[...] = grid
    assert_same(zarr.open_array(tmp_path)[...], grid)
    assert array.nbytes_stored() < grid.nbytes / 3


def test_strings_in_format_2(tmp_path: Path) -> None:
    words = [f"word {count}" for count in range(500)]
    array = zarr.create_array(tmp_path, shape=500, dtype=str, zarr_format=2, compressors=Huffio())
    array[...] = np.array(words, object)
    assert zarr.open_array(tmp_path)[...].tolist() == words


def test_errors_name_the_cause() -> None:
    with pytest.raises(huffio.Error, match="unknown symbols"):
        Huffio("nonsense")
    with pytest.raises(huffio.Error, match="wrong size"):
        Huffio().decode(Huffio().encode(b"four"), out=bytearray(5))
    with pytest.raises(huffio.Error, match="over the 2 GiB"):
        Huffio().encode(np.zeros((2 << 30) + 1, "u1"))
