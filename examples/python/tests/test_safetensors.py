"""Packed models."""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import ml_dtypes
import numpy as np
import pytest
import safetensors
import safetensors.numpy
from numpy.typing import NDArray

import huffio
from huffio import _native
from huffio.safetensors import load_file, save_file
from samples import assert_same, flipped, noise, weights

Model = dict[str, NDArray[Any]]

PACKED_BY_TENSOR = Path(__file__).parents[3] / "tests/tools"
TYPES = {
    **{f"{kind.upper()}{8 * width}": f"{kind}{width}" for kind in "ui" for width in (1, 2, 4, 8)},
    **{"BOOL": "?", "F16": "f2", "F32": "f4", "F64": "f8", "C64": "c8"},
    "BF16": ml_dtypes.bfloat16,
    "F8_E4M3": ml_dtypes.float8_e4m3fn,
    "F8_E5M2": ml_dtypes.float8_e5m2,
    "F8_E8M0": ml_dtypes.float8_e8m0fnu,
    "F8_E4M3FNUZ": ml_dtypes.float8_e4m3fnuz,
    "F8_E5M2FNUZ": ml_dtypes.float8_e5m2fnuz,
}
SMALL: Model = {"a": weights(100), "b": weights(60, "f2").reshape(6, 10), "é\n": np.arange(9)}


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "model.huf"


def assert_same_model(got: Model, expected: Model) -> None:
    assert got.keys() == expected.keys()
    for name, tensor in expected.items():
        assert_same(got[name], tensor)


def pack_by_hand(path: Path, header: dict[str, object], data: bytes = b"") -> None:
    text = json.dumps(header).encode()
    path.write_bytes(huffio.compress(len(text).to_bytes(8, "little") + text + data))


def test_every_type_comes_back_under_its_name(path: Path) -> None:
    model = {name: noise((5, 7), dtype) for name, dtype in TYPES.items()}
    save_file(model, path)
    assert_same_model(load_file(path), model)
    for name, entry in safetensors.deserialize(huffio.decompress(path.read_bytes())):
        assert (entry["dtype"], entry["data"]) == (name, model[name].tobytes())


def test_the_plain_bytes_are_what_safetensors_writes(path: Path) -> None:
    save_file(SMALL, str(path), {"format": "np"})
    assert huffio.decompress(path.read_bytes()) == safetensors.numpy.save(SMALL, {"format": "np"})


@pytest.mark.parametrize("name", ["stored/0.1.0.huf", "stored_0_3/alone.huf"])
def test_what_tensor_packed_loads(name: str) -> None:
    packed = PACKED_BY_TENSOR / name
    expected = safetensors.deserialize(huffio.decompress(packed.read_bytes()))
    got = {name: tensor.tobytes() for name, tensor in load_file(packed).items()}
    assert got == {name: entry["data"] for name, entry in expected}


def test_any_shape_strides_and_byte_order(path: Path) -> None:
    grid = weights(60).reshape(6, 10)
    model = {"turned": grid.T, "stepped": grid[::-2], "empty": grid[:0], "one": grid[0, 0, ...]}
    swapped = {"big": grid.astype(">f4").T, "complex": (grid + 1j).astype(">c8")}
    save_file({**model, **swapped, "scalar": np.int16(3)}, path)
    native = {"big": grid.T, "complex": (grid + 1j).astype("c8"), "scalar": np.array(3, "i2")}
    loaded = load_file(path)
    assert_same_model(loaded, model | native)
    assert all(tensor.flags.writeable and tensor.flags.aligned for tensor in loaded.values())


def test_a_model_with_no_tensors(path: Path) -> None:
    save_file({}, path)
    assert load_file(path) == {}


@pytest.mark.parametrize("threads", [0, 1, 2])
def test_many_pieces_on_any_threads(path: Path, threads: int) -> None:
    model = {str(seed): weights(70_001 * seed, ml_dtypes.bfloat16, seed) for seed in range(12)}
    save_file(model, path)
    assert path.stat().st_size < 0.7 * sum(tensor.nbytes for tensor in model.values())
    assert_same_model(load_file(path, threads=threads), model)


def test_only_the_named_tensors_are_decoded(path: Path) -> None:
    model = {"a": weights(100), "b": weights(50_000), "c": weights(200)}
    save_file(model, path)
    path.write_bytes(flipped(path.read_bytes(), 8 * 50_000))
    assert_same_model(load_file(path, names=iter("cac")), {name: model[name] for name in "ac"})
    assert load_file(path, names=[]) == {}
    with pytest.raises(huffio.Error, match=r'tensor "b".*checksum'):
        load_file(path)
    with pytest.raises(huffio.Error, match="has no tensor 'd'"):
        load_file(path, names=["a", "d"])
    with pytest.raises(TypeError, match="a collection of strings"):
        load_file(path, names="a")


def test_against_a_base(path: Path, tmp_path: Path) -> None:
    old = {"large": weights(1_500_000), "grown": weights(50_000, seed=4), "gone": weights(9)}
    base, other = tmp_path / "base.safetensors", tmp_path / "other.safetensors"
    safetensors.numpy.save_file(old, base)
    safetensors.numpy.save_file(SMALL, other)
    new = {"large": old["large"].copy(), "grown": np.tile(old["grown"], 2)[:50_100], **SMALL}
    new["large"][::1000] *= 2
    save_file(new, path, base=base)
    assert path.stat().st_size < base.stat().st_size / 100
    assert_same_model(load_file(path, base=base), new)
    assert_same(load_file(path, base=base, names=["grown"])["grown"], new["grown"])
    with pytest.raises(huffio.Error, match=r"packed against a base.*base="):
        load_file(path)
    with pytest.raises(huffio.Error, match="wrong base"):
        load_file(path, base=other)
    with pytest.raises(huffio.Error, match="it is the base"):
        save_file(new, base, base=base)
    with pytest.warns(UserWarning, match="not needed"):
        save_file(old, path, base=other)
    assert_same_model(load_file(path), old)


def test_a_tensor_above_2_gib(path: Path) -> None:
    huge = np.zeros((2 << 30) // 8 + 1000, "u8")
    marks = [0, len(huge) // 2, len(huge) - 1]
    huge[marks] = [1, 2, 3]
    save_file({"huge": huge, "last": SMALL["a"]}, path)
    loaded = load_file(path)
    assert (loaded["huge"].shape, np.count_nonzero(loaded["huge"])) == (huge.shape, 3)
    assert loaded["huge"][marks].tolist() == [1, 2, 3]
    assert_same(loaded["last"], SMALL["a"])


def test_no_cut_or_flipped_bit_gives_a_wrong_model(path: Path) -> None:
    save_file(SMALL, path)
    packed = path.read_bytes()
    for at in range(len(packed)):
        path.write_bytes(packed[:at])
        with pytest.raises(huffio.Error, match="cannot load"):
            load_file(path)
        path.write_bytes(flipped(packed, 8 * at + at % 8))
        # A bit of padding changes nothing.
        with suppress(huffio.Error):
            assert_same_model(load_file(path), SMALL)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_another_thread_can_feed_a_pipe(path: Path, tmp_path: Path) -> None:
    model, pipe = {"a": weights(1_200_000)}, tmp_path / "pipe"
    save_file(model, path)
    os.mkfifo(pipe)
    with ThreadPoolExecutor() as pool:
        pool.submit(pipe.write_bytes, path.read_bytes())
        assert_same_model(load_file(pipe), model)


@pytest.mark.parametrize(
    ("dtype", "shape", "length", "cause"),
    [
        ("U8", [1 << 50], 1 << 50, "too short"),
        ("F32", [3], 4, "do not fill"),
        ("F4", [8], 4, "which NumPy lacks"),
        ("U8", [0, 1 << 63], 0, "has the shape"),
        ("U8", [1] * 100 + [4], 4, "has the shape"),
    ],
)
def test_a_bad_header(path: Path, dtype: str, shape: list[int], length: int, cause: str) -> None:
    entry = {"dtype": dtype, "shape": shape, "data_offsets": [0, length]}
    pack_by_hand(path, {"a": entry}, bytes(4))
    with pytest.raises(huffio.Error, match=cause):
        load_file(path)


def test_files_that_are_missing_or_not_packed(path: Path) -> None:
    with pytest.raises(FileNotFoundError, match=r"model\.huf"):
        load_file(path)
    with pytest.raises(FileNotFoundError):
        save_file(SMALL, path / "below")
    with pytest.raises(huffio.Error, match="not a regular file"):
        save_file(SMALL, path.parent)
    safetensors.numpy.save_file(SMALL, path)
    with pytest.raises(huffio.Error, match="not a huffio"):
        load_file(path)


def test_bf16_asks_for_ml_dtypes(path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    save_file({"a": SMALL["a"], "b": weights(9, ml_dtypes.bfloat16)}, path)
    monkeypatch.setitem(sys.modules, "ml_dtypes", None)
    assert_same(load_file(path, names=["a"])["a"], SMALL["a"])
    with pytest.raises(ImportError, match="pip install ml_dtypes"):
        load_file(path)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"tensors": [1]}, TypeError, "a mapping"),
        ({"tensors": {"a": [1]}}, TypeError, "NumPy array"),
        ({"tensors": {1: np.ones(1)}}, TypeError, "must be a string"),
        ({"tensors": {"a": np.ones(1, "c16")}}, TypeError, "complex128"),
        ({"tensors": {"__metadata__": np.ones(1)}}, huffio.Error, "keeps the name"),
        ({"tensors": {"\ud800": np.ones(1)}}, huffio.Error, "Unicode"),
        ({"metadata": {"step": 1}}, TypeError, "metadata"),
        ({"base": __file__}, huffio.Error, "not a safetensors file"),
        ({"base": __file__ + ".missing"}, FileNotFoundError, "missing"),
    ],
)
def test_a_failed_save_keeps_the_old_file(
    path: Path, arguments: dict[str, Any], error: type[Exception], cause: str
) -> None:
    path.write_bytes(b"old")
    with pytest.raises(error, match=cause):
        save_file(**{"tensors": SMALL, "path": path} | arguments)
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], b"old")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_replaced_file_keeps_its_mode(path: Path) -> None:
    path.touch()
    path.chmod(0o640)
    save_file(SMALL, path)
    assert path.stat().st_mode & 0o777 == 0o640


def test_tensors_are_never_loaded_into_the_same_memory(path: Path) -> None:
    save_file({"a": np.ones(8, "u1"), "b": np.ones(8, "u1")}, path)
    memory = np.zeros(16, "u1")
    with pytest.raises(huffio.Error, match="overlap"):
        _native.load_model(path, None, lambda _: [memory[7:15], memory[:8]], 1)
    assert not memory.any()
    _native.load_model(path, None, lambda _: [memory[8:], memory[:8]], 1)
    assert memory.all()
