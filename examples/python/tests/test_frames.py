"""`compress` and `decompress`."""

import array
import ctypes
import mmap
import pickle
import subprocess
import sys
import threading
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import requires, version
from typing import Any

import ml_dtypes
import numpy as np
import pytest
from numpy.typing import DTypeLike, NDArray

import huffio
from samples import assert_same, flipped, noise, terrain

ELEMENTS = {
    **{f"{kind}{width}": f"{kind}{8 * width}" for kind in "ui" for width in (2, 4, 8)},
    **{"f2": "f16", "f4": "f32", "f8": "f64", "c8": "f32", "c16": "f64"},
    **{"M8[s]": "i64", "m8[ns]": "i64"},
}
PADDED = np.dtype([("a", "u1"), ("b", ">f8")], align=True)
DTYPES = [
    *(order + name for name in ELEMENTS for order in "<>"),
    *("?", "u1", "i1", "g", "G", "S5", "<U3", ">U3", "V3", "V0", PADDED),
    *(ml_dtypes.bfloat16, ml_dtypes.float8_e4m3fn, ml_dtypes.float8_e5m2, ml_dtypes.int4),
]
VIEWS: dict[str, Callable[[NDArray[Any]], NDArray[Any]]] = {
    "whole": lambda grid: grid,
    "transposed": lambda grid: grid.T,
    "reversed": lambda grid: grid[::-1, ::-1],
    "stepped": lambda grid: grid[::2, 1::3],
    "column": lambda grid: grid[:, 3],
    "empty": lambda grid: grid[:0],
    "no axes": lambda grid: grid[2, 3, ...],
}
PLAIN = bytes(range(200)) * 5
FRAME = huffio.compress(PLAIN)


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_any_dtype_and_strides_come_back_in_c_order(dtype: DTypeLike) -> None:
    grid = noise((30, 40), dtype)
    # A copy of plain bytes keeps the padding between fields.
    cells = grid.view(f"V{grid.itemsize}")
    for view in VIEWS.values():
        frame = huffio.compress(view(grid))
        assert huffio.decompress(frame) == view(cells).tobytes()
        out, expected = np.zeros(grid.shape, dtype), np.zeros_like(cells)
        view(expected)[...] = view(cells)
        target = view(out)
        assert huffio.decompress(frame, out=target) is target
        assert out.tobytes() == expected.tobytes()


@pytest.mark.parametrize(
    ("dtype", "element"),
    [
        *((f"<{name}", element) for name, element in ELEMENTS.items()),
        *((f">{name}", f"{element}be") for name, element in ELEMENTS.items()),
        *[("u1", "u8"), ("i1", "i8"), ("?", "u8"), (ml_dtypes.bfloat16, "bf16")],
    ],
)
def test_the_dtype_picks_the_symbols(dtype: DTypeLike, element: str) -> None:
    grid = terrain(dtype)
    frame = huffio.compress(grid)
    assert frame == huffio.compress(grid.tobytes(), symbols=f"array:{element}")
    assert len(frame) < 0.7 * grid.nbytes


def test_broadcast_and_unaligned_arrays() -> None:
    repeated = np.broadcast_to(np.arange(50.0), (7, 50))
    unaligned = noise(801)[1:].view("f8")
    for values in repeated, unaligned:
        assert huffio.decompress(huffio.compress(values)) == values.tobytes()
    out = np.zeros(801, "u1")[1:].view("f8")
    assert_same(huffio.decompress(huffio.compress(unaligned), out=out), unaligned)


@pytest.mark.parametrize(
    "scalar",
    [np.float64(1.5), np.int8(-3), np.True_, np.datetime64("2020-01-02"), ml_dtypes.bfloat16(2)],
)
def test_scalars(scalar: np.generic) -> None:
    assert huffio.decompress(huffio.compress(scalar)) == np.asarray(scalar).tobytes()


@pytest.mark.parametrize(
    "buffer",
    [
        b"",
        b"text",
        bytearray(b"text"),
        memoryview(PLAIN)[::-3],
        memoryview(PLAIN).cast("I", (10, 25)),
        memoryview(PLAIN).cast("P"),
        array.array("d", [1.5, 2.5]),
        (ctypes.c_int16 * 3)(1, 2, 3),
        pickle.PickleBuffer(b"text"),
    ],
    ids=lambda buffer: type(buffer).__name__,
)
def test_any_buffer(buffer: memoryview) -> None:
    assert huffio.decompress(huffio.compress(buffer)) == memoryview(buffer).tobytes()


def test_any_buffer_can_be_the_frame_or_out() -> None:
    spread = np.repeat(np.frombuffer(FRAME, "u1"), 2)[::2]
    for frame in bytearray(FRAME), memoryview(FRAME), spread:
        for out in bytearray(1000), array.array("I", [0] * 250), mmap.mmap(-1, 1000):
            huffio.decompress(frame, out=out)
            assert bytes(out) == PLAIN


@pytest.mark.parametrize("symbols", ["bytes", "words", "auto", "numbers:4", "array:f64be"])
def test_any_symbols_keep_any_bytes(symbols: str) -> None:
    assert huffio.decompress(huffio.compress(PLAIN[1:], symbols=symbols)) == PLAIN[1:]


def test_frames_may_be_joined() -> None:
    assert huffio.decompress(FRAME + huffio.compress(b"more")) == PLAIN + b"more"


@pytest.mark.parametrize("threads", [0, 2, 1 << 80])
def test_threads_change_no_byte(threads: int) -> None:
    grid = terrain("f4", 1000, 800)
    frame = huffio.compress(grid, threads=threads)
    assert frame == huffio.compress(grid)
    assert_same(huffio.decompress(frame, out=np.empty_like(grid), threads=threads), grid)


@pytest.mark.parametrize("data", ["text", None, 3, [1, 2], np.array([b"a", 1], object)], ids=repr)
def test_what_is_not_data_is_refused(data: bytes) -> None:
    for call in huffio.compress, huffio.decompress:
        with pytest.raises(TypeError, match=r"expected a buffer|holds pointers"):
            call(data)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"symbols": "array:f33"}, huffio.Error, "unknown symbols .array:f33.*f32"),
        ({"symbols": ""}, huffio.Error, "unknown symbols"),
        ({"symbols": 4}, TypeError, "str"),
        ({"threads": -1}, huffio.Error, "threads must not be negative"),
        ({"threads": 1.5}, TypeError, "threads must be an integer"),
    ],
)
def test_bad_options(arguments: dict[str, Any], error: type[Exception], cause: str) -> None:
    with pytest.raises(error, match=cause):
        huffio.compress(PLAIN, **arguments)


@pytest.mark.parametrize(
    ("out", "error", "cause"),
    [
        (bytes(1000), TypeError, "read-only"),
        (np.frombuffer(bytes(1000), "f4"), TypeError, "read-only"),
        (np.void(1000), TypeError, "read-only"),
        (np.zeros(125, object), TypeError, "holds pointers"),
        ([0] * 1000, TypeError, "expected a buffer"),
        (bytearray(999), huffio.Error, "wrong size: 999 bytes, and the data states 1000"),
        (bytearray(1001), huffio.Error, "wrong size: 1001"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_bad_out_is_refused(out: bytearray, error: type[Exception], cause: str) -> None:
    with pytest.raises(error, match=cause):
        huffio.decompress(FRAME, out=out)


def test_out_may_touch_the_input_but_not_overlap_it() -> None:
    memory, end = memoryview(bytearray(FRAME + bytes(2000))), len(FRAME)
    for out in memory[end - 1 : end + 999], memory[0:2000:2]:
        with pytest.raises(huffio.Error, match="overlaps"):
            huffio.decompress(memory[:end], out=out)
    assert huffio.decompress(memory[:end], out=memory[end : end + 1000]) == PLAIN


def test_what_is_not_whole_frames_is_refused() -> None:
    for damaged in [*(FRAME[:end] for end in range(len(FRAME))), FRAME + b"x", PLAIN]:
        with pytest.raises(huffio.Error):
            huffio.decompress(damaged)


def test_no_flipped_bit_gives_wrong_data() -> None:
    grid = terrain("f4", 10, 40)
    frame = huffio.compress(grid)
    for bit in range(8 * len(frame)):
        # A bit of padding changes nothing.
        with suppress(huffio.Error):
            assert huffio.decompress(flipped(frame, bit)) == grid.tobytes()


def test_max_output() -> None:
    assert huffio.decompress(FRAME, max_output=1000) == PLAIN
    for out in None, bytearray(1000):
        with pytest.raises(huffio.Error, match=r"states 1000 bytes.*max_output is 999"):
            huffio.decompress(FRAME, out=out, max_output=999)
    with pytest.raises(huffio.Error, match=f"max_output is {2 << 30}"):
        huffio.decompress(huffio.compress(bytes(1 << 20)) * 2049)


def test_the_error_is_a_value_error_that_can_cross_processes() -> None:
    error = pickle.loads(pickle.dumps(huffio.Error("cause")))
    assert (type(error), error.args) == (huffio.Error, ("cause",))
    assert isinstance(error, ValueError)


def test_contiguous_input_and_out_are_not_copied() -> None:
    zeros = np.zeros((1000, 1000), ">f8")
    inputs = [zeros, zeros.view("M8[s]"), zeros.tobytes(), zeros.data]
    frame = huffio.compress(noise(zeros.nbytes), symbols="bytes")
    tracemalloc.start()
    try:
        for data in inputs:
            huffio.compress(data)
        huffio.decompress(frame, out=zeros)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < zeros.nbytes / 10


@pytest.mark.parametrize("call", ["compress", "decompress", "decompress to out"])
def test_another_thread_runs_during_a_call(call: str) -> None:
    grid = terrain("f4", 1000, 1000)
    frame, go, has_run = huffio.compress(grid), threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: go.wait() and has_run.set())
    interval = sys.getswitchinterval()
    # From here on, the other thread gets the GIL only if this one gives it up.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(1000):
            if call == "compress":
                huffio.compress(grid)
            else:
                huffio.decompress(frame, out=grid if call.endswith("out") else None)
            if has_run.is_set():
                break
        assert has_run.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_numpy_is_the_only_dependency() -> None:
    assert [need for need in requires("huffio") or [] if "extra" not in need] == ["numpy>=1.26"]
    code = "import sys, huffio; print(*{'zarr', 'numcodecs', 'ml_dtypes'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == []


def test_the_version_is_the_wheels() -> None:
    assert huffio.__version__ == version("huffio")
