"""The Zarr 3 codec."""

import json
import pickle
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import xarray as xr
import zarr
import zarr.core.codec_pipeline
from zarr.codecs import BytesCodec, Crc32cCodec, ShardingCodec, TransposeCodec, ZstdCodec

import huffio
from huffio.zarr import HuffioCodec
from samples import assert_same, flipped, noise, terrain

CODEC: Any = {"name": "huffio", "configuration": {}}


@pytest.fixture(autouse=True, params=["BatchedCodecPipeline", "FusedCodecPipeline"])
def pipeline(request: pytest.FixtureRequest) -> Iterator[None]:
    if not hasattr(zarr.core.codec_pipeline, request.param):
        pytest.skip("this Zarr has one pipeline")
    with zarr.config.set({"codec_pipeline.path": f"zarr.core.codec_pipeline.{request.param}"}):
        yield


def store(path: Path, values: np.ndarray[Any, Any], **arguments: object) -> zarr.Array:
    """Write `values`, by default as one chunk, and open the store afresh."""
    options: Any = {"compressors": CODEC, "chunks": values.shape} | arguments
    zarr.create_array(path, shape=values.shape, dtype=values.dtype, **options)[...] = values
    return zarr.open_array(path)


@pytest.mark.filterwarnings("ignore:The data type")
@pytest.mark.parametrize(
    "dtype",
    [
        *("?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8", "c8", "c16"),
        *(">i2", ">f8", "M8[s]", "m8[ns]", "S5", "U5", [("a", "u1"), ("b", "f4")]),
    ],
    ids=str,
)
def test_every_dtype_comes_back(tmp_path: Path, dtype: str) -> None:
    grid = terrain(dtype, 50, 70)
    assert np.array_equal(store(tmp_path, grid, chunks=(32, 64))[...], grid)


@pytest.mark.parametrize("rows", [1, 300, 3000])
def test_chunks_of_any_size_keep_every_bit(tmp_path: Path, rows: int) -> None:
    values = noise((rows, 100), "f8")
    assert_same(store(tmp_path, values)[...], values)


def test_an_array_with_no_axes(tmp_path: Path) -> None:
    assert store(tmp_path, np.array(2.5))[...] == 2.5


def test_strings_of_varying_length(tmp_path: Path) -> None:
    words = np.array([f"{'é' * count} {count}" for count in range(300)], object)
    array = zarr.create_array(tmp_path, shape=words.shape, dtype=str, compressors=CODEC)
    array[...] = words
    assert zarr.open_array(tmp_path)[...].tolist() == words.tolist()
    assert array.nbytes_stored() < len("".join(words)) / 2


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<i8", "<f4", ">f4", "<f8"])
@pytest.mark.parametrize(("endian", "order"), [("little", "<"), ("big", ">")])
def test_the_serializer_sets_the_order(tmp_path: Path, dtype: str, endian: str, order: str) -> None:
    grid = terrain(dtype)
    array = store(tmp_path, grid, serializer=BytesCodec(endian=endian))
    assert np.array_equal(array[...], grid)
    serialized = grid.astype(grid.dtype.newbyteorder(order))
    chunk = (tmp_path / "c/0/0").read_bytes()
    assert huffio.decompress(chunk) == serialized.tobytes()
    assert len(chunk) <= len(huffio.compress(serialized))


@pytest.mark.filterwarnings("ignore:Numcodecs codecs", "ignore::DeprecationWarning")
@pytest.mark.parametrize("shards", [None, (120, 200)])
@pytest.mark.parametrize("stored", ["i2", "f8"])
def test_a_filter_sets_the_dtype(tmp_path: Path, stored: str, shards: object) -> None:
    grid = terrain("f4")
    configuration = {"encode_dtype": stored, "decode_dtype": "f4"}
    filters = [{"name": "numcodecs.astype", "configuration": configuration}]
    assert_same(store(tmp_path, grid, filters=filters, shards=shards)[...], grid)
    assert (tmp_path / "c/0/0").read_bytes().startswith(huffio.compress(grid.astype(stored)))


@pytest.mark.filterwarnings("ignore:Combining a `sharding_indexed`")
@pytest.mark.parametrize(
    "arguments",
    [
        {"chunks": (20, 50), "shards": (60, 100)},
        {"serializer": ShardingCodec(chunk_shape=(20, 50))},
        {"filters": [TransposeCodec(order=(1, 0))], "chunks": (50, 70)},
        {"compressors": [Crc32cCodec(), CODEC]},
        {"compressors": [ZstdCodec(), CODEC]},
        {"compressors": [CODEC, Crc32cCodec()]},
    ],
    ids=["in shards", "of shards", "transposed", "after a checksum", "after zstd", "first"],
)
def test_parts_are_read_and_rewritten(tmp_path: Path, arguments: dict[str, object]) -> None:
    grid = noise((120, 200), "i4")
    array = store(tmp_path, grid, **arguments)
    array[15:65, 90:110] = grid[15:65, 90:110] = 7
    assert_same(array[10:70:3, 95:], grid[10:70:3, 95:])
    assert_same(array[...], grid)


@pytest.mark.parametrize("configuration", [{}, {"symbols": "numbers:2"}])
def test_the_metadata_is_as_specified(tmp_path: Path, configuration: dict[str, str]) -> None:
    grid = terrain("i2")
    store(tmp_path, grid, compressors=HuffioCodec(**configuration))
    codecs = json.loads((tmp_path / "zarr.json").read_text())["codecs"]
    assert codecs[1] == {"name": "huffio", "configuration": configuration}
    assert (tmp_path / "c/0/0").read_bytes() == huffio.compress(grid, **configuration)


def test_the_configuration_may_be_left_out() -> None:
    assert HuffioCodec.from_dict({"name": "huffio"}) == HuffioCodec()


@pytest.mark.parametrize("configuration", [{"level": 3}, {"symbols": "nonsense"}, [], None])
def test_a_bad_configuration_is_refused(configuration: dict[str, str]) -> None:
    with pytest.raises(huffio.Error, match="symbols"):
        HuffioCodec.from_dict({"name": "huffio", "configuration": configuration})


def test_pickling(tmp_path: Path) -> None:
    grid, codec = terrain("f4"), HuffioCodec("numbers:4")
    array = pickle.loads(pickle.dumps(store(tmp_path, grid, compressors=codec)))
    assert set(array.compressors) == {codec}
    assert_same(array[...], grid)


def test_xarray(tmp_path: Path) -> None:
    times = np.datetime64("2020-01-01", "ns") + np.arange(120) * np.timedelta64(1, "h")
    depth = np.where(terrain("f8") < 5000, np.nan, terrain("f8") / 4)
    dataset = xr.Dataset({"depth": (("time", "x"), depth)}, {"time": times})
    packing = {"dtype": "i2", "scale_factor": 0.25, "_FillValue": -1}
    encoding = {"depth": {"compressors": [CODEC], **packing}, "time": {"compressors": [CODEC]}}
    dataset.to_zarr(tmp_path / "store", encoding=encoding, zarr_format=3, consolidated=False)
    opened = xr.open_zarr(tmp_path / "store", consolidated=False, chunks=None)
    assert opened.equals(dataset)
    assert opened["depth"].encoding["compressors"] == (HuffioCodec(),)


def test_a_reader_needs_no_import(tmp_path: Path) -> None:
    store(tmp_path, np.arange(100))
    code = "import sys, zarr; print(zarr.open_array(sys.argv[1])[...].sum())"
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path]).strip() == b"4950"


def test_a_damaged_chunk_is_an_error(tmp_path: Path) -> None:
    array, chunk = store(tmp_path, terrain("f4")), tmp_path / "c/0/0"
    frame = chunk.read_bytes()
    for bit in range(0, 8 * len(frame), len(frame) // 5):
        chunk.write_bytes(flipped(frame, bit))
        with pytest.raises(huffio.Error):
            array[...]


@pytest.mark.parametrize(("length", "frames"), [(900, 1), (1 << 20, 1 << 12)])
def test_a_long_chunk_is_refused_undecoded(tmp_path: Path, length: int, frames: int) -> None:
    array = store(tmp_path, np.arange(100.0))
    # Decoding would stop at the damage in the first frame, with another message.
    frame = huffio.compress(b"ab" * 50)
    damaged = flipped(frame, 8 * (len(frame) // 2 + 3))
    with pytest.raises(huffio.Error, match="checksum"):
        huffio.decompress(damaged)
    (tmp_path / "c/0").write_bytes(damaged + huffio.compress(bytes(length)) * frames)
    with pytest.raises(huffio.Error, match=rf"states {100 + length * frames} bytes.*\(100,\)"):
        array[...]


@pytest.mark.filterwarnings("ignore:Combining a `sharding_indexed`")
def test_a_chunk_that_could_not_be_read_is_not_written(tmp_path: Path) -> None:
    with pytest.raises(huffio.Error, match="over the limit"):
        store(tmp_path, terrain("u1", 8, 8), serializer=ShardingCodec(chunk_shape=(1, 1)))
    assert not (tmp_path / "c").exists()
