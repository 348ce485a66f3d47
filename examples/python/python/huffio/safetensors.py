"""Saves and loads packed safetensors models, the files of the `tensor` tool, as NumPy arrays."""

import json
import os
import secrets
import shutil
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Bytes, flat_bytes
from ._frames import as_count
from ._native import Error

__all__ = ["load_file", "save_file"]

StrPath: TypeAlias = str | os.PathLike[str]

# Each type's name in safetensors and in NumPy or ml_dtypes. Tensors are saved in this order, as
# safetensors does, which aligns each to its own width.
_DTYPES = {
    "U64": "uint64",
    "I64": "int64",
    "F64": "float64",
    "C64": "complex64",
    "F32": "float32",
    "U32": "uint32",
    "I32": "int32",
    "BF16": "bfloat16",
    "F16": "float16",
    "U16": "uint16",
    "I16": "int16",
    "F8_E5M2FNUZ": "float8_e5m2fnuz",
    "F8_E4M3FNUZ": "float8_e4m3fnuz",
    "F8_E8M0": "float8_e8m0fnu",
    "F8_E4M3": "float8_e4m3fn",
    "F8_E5M2": "float8_e5m2",
    "I8": "int8",
    "U8": "uint8",
    "BOOL": "bool",
}
_RANKED_TYPES = {dtype: (rank, name) for rank, (name, dtype) in enumerate(_DTYPES.items())}


def save_file(
    tensors: Mapping[str, NDArray[Any]],
    path: StrPath,
    metadata: Mapping[str, str] | None = None,
    *,
    base: StrPath | None = None,
) -> None:
    """Pack `tensors` to `path`, which is replaced only once the new file is complete.

    Args:
        tensors: Arrays by name, of any byte order and strides.
        path: The file to write. `tensor unpack` makes a .safetensors file of it.
        metadata: Text for the model's header.
        base: A .safetensors file to store the differences from. Loading needs the very same file.

    Raises:
        TypeError: A name, a tensor, its dtype or the metadata is of a type that cannot be saved.
        huffio.Error: `base` is no model, or `path` is `base` or not a regular file.
        OSError: A file cannot be read or written.
    """
    target, base_path = Path(path), None if base is None else Path(base)
    parts = _serialize(tensors, metadata)
    if target.exists() and not target.is_file():
        raise Error(f"cannot replace {target}: it is not a regular file")
    if target.exists() and base_path and target.samefile(base_path):
        raise Error(f"cannot replace {target}: it is the base")
    draft = target.with_name(f".huffio-{secrets.token_hex(8)}")
    draft.touch(mode=0o600 if target.exists() else 0o666, exist_ok=False)
    try:
        needs_base = _native.save_model(parts, draft, base_path)
        if target.exists():
            # The old file goes only once the new one is on the disk.
            with draft.open("rb+") as file:
                os.fsync(file)
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    if base_path and not needs_base:
        warnings.warn(f"no tensor gains from the base {base}, so it is not needed", stacklevel=2)


def load_file(
    path: StrPath,
    *,
    base: StrPath | None = None,
    names: Iterable[str] | None = None,
    threads: int = 0,
) -> dict[str, NDArray[Any]]:
    """Load a packed model. Every byte is checked, and the arrays are the caller's own.

    Args:
        path: What `save_file` or `tensor pack` wrote.
        base: The .safetensors file that it was packed against, if any.
        names: The tensors to load. The others are not decoded. By default all are loaded.
        threads: The most threads to use; 0 means all cores.

    Raises:
        huffio.Error: The file is damaged or cut, a name is not in it, the base is missing or
            wrong, or NumPy has no dtype for a tensor.
        ImportError: A tensor is of bf16 or fp8, and ml_dtypes is not installed.
        OSError: A file cannot be read.
    """
    wanted = None if names is None else set(names)
    if isinstance(names, str) or not all(isinstance(name, str) for name in wanted or ()):
        raise TypeError(f"names must be a collection of strings, not {names!r}")
    tensors: dict[str, NDArray[Any]] = {}

    def allocate(entries: list[tuple[str, str, list[int]]]) -> list[Bytes | None]:
        if missing := (wanted or set()) - {name for name, _, _ in entries}:
            raise Error(f"{path} has no tensor {', '.join(map(repr, sorted(missing)))}")
        for name, dtype, shape in entries:
            if wanted is None or name in wanted:
                tensors[name] = _empty(name, dtype, shape)
        return [flat_bytes(tensors[name]) if name in tensors else None for name, _, _ in entries]

    base_path = None if base is None else Path(base)
    _native.load_model(Path(path), base_path, allocate, as_count("threads", threads))
    return tensors


def _serialize(
    tensors: Mapping[str, NDArray[Any]], metadata: Mapping[str, str] | None
) -> list[Bytes | bytes]:
    """The parts of a .safetensors file: its header, and each tensor."""
    if not isinstance(tensors, Mapping):
        raise TypeError(f"tensors must be a mapping of arrays, not {type(tensors).__name__}")
    header: dict[str, object] = {}
    if metadata is not None:
        if not isinstance(metadata, Mapping) or not all(
            isinstance(text, str) for item in metadata.items() for text in item
        ):
            raise TypeError("metadata must map strings to strings")
        header["__metadata__"] = dict(metadata)
    parts: list[Bytes | bytes] = []
    end = 0
    for (_, dtype), name in sorted((_ranked_type(*item), item[0]) for item in tensors.items()):
        array = np.asarray(tensors[name])
        if array.dtype.str.startswith(">"):
            array = array.byteswap()
        start, end = end, end + array.nbytes
        header[name] = {"dtype": dtype, "shape": array.shape, "data_offsets": (start, end)}
        parts.append(flat_bytes(array))
    try:
        text = json.dumps(header, separators=(",", ":"), ensure_ascii=False).encode()
    except UnicodeEncodeError as error:
        raise Error(f"a name or the metadata is not valid Unicode: {error}") from None
    text += b" " * (-len(text) % 8)
    return [len(text).to_bytes(8, "little") + text, *parts]


def _ranked_type(name: object, array: object) -> tuple[int, str]:
    if not isinstance(name, str):
        raise TypeError(f"the name of a tensor must be a string, not {name!r}")
    if name == "__metadata__":
        raise Error('safetensors keeps the name "__metadata__" for itself')
    if not isinstance(array, np.ndarray | np.generic):
        raise TypeError(f"tensor {name!r} must be a NumPy array, not {type(array).__name__}")
    if array.dtype.name not in _RANKED_TYPES:
        raise TypeError(f"tensor {name!r} has the dtype {array.dtype}, which safetensors lacks")
    return _RANKED_TYPES[array.dtype.name]


def _empty(name: str, dtype: str, shape: list[int]) -> NDArray[Any]:
    if dtype not in _DTYPES:
        raise Error(f"tensor {name!r} has the type {dtype}, which NumPy lacks; names= can omit it")
    if dtype.startswith(("BF16", "F8")):
        try:
            import ml_dtypes  # noqa: F401 - It teaches NumPy the names.
        except ImportError as error:
            raise ImportError(f"tensor {name!r} is of {dtype}: pip install ml_dtypes") from error
    element = np.dtype(_DTYPES[dtype])
    try:
        return np.empty(shape, element if np.little_endian else element.newbyteorder("<"))
    except ValueError as error:
        raise Error(f"tensor {name!r} has the shape {shape}: {error}") from None
