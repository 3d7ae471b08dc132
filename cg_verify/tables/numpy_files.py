"""Rows from .npy and .npz files. Nothing is unpickled, and no array is unpacked before its size is known."""

import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from cg_verify.errors import ARRAY_ENTRIES, ARRAY_MEGABYTES, InputError
from cg_verify.symbols.signatures import Declared
from cg_verify.tables.cells import is_header, read_heading
from cg_verify.tables.quantities import MAX_LABELS
from cg_verify.tables.rows import Row, Section
from cg_verify.tables.tensors import SAMPLE_ENTRIES, Tensor, holds_rows, indices, is_tensor, read_tensors
from cg_verify.text import describe

MAGIC = b"\x93NUMPY"
_CHUNK = 1 << 14
_IMAGINARY_NOISE = {"single": 1e-6, "double": 1e-13}
"""What rounding in a change of basis may leave in the imaginary part of a real number."""
_READ_ERRORS = (ValueError, EOFError, RuntimeError, SyntaxError, tokenize.TokenError, zipfile.BadZipFile, zlib.error)

Array = np.ndarray[Any, Any]


def is_archive(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(".npy") for name in archive.namelist())
    except zipfile.BadZipFile:
        return path.suffix.lower() == ".npz"


def _count_entries(file: IO[bytes]) -> int:
    """Counts an array's entries from its header alone, and refuses an array of objects."""
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which are never loaded; save arrays of numbers with numpy.savez")
    ARRAY_MEGABYTES.enforce("an array", math.prod(shape) * dtype.itemsize / 2**20)
    file.seek(0)
    return math.prod(shape)


def load(path: Path) -> dict[str, Array]:
    """Loads the arrays of a .npy or .npz file, by name."""
    try:
        with path.open("rb") as file:
            if file.read(len(MAGIC)) == MAGIC:
                file.seek(0)
                ARRAY_ENTRIES.enforce("the array", _count_entries(file))
                return {path.stem: npy.read_array(file, allow_pickle=False)}
            archive = zipfile.ZipFile(file)
            ARRAY_MEGABYTES.enforce("the unpacked archive", sum(each.file_size for each in archive.infolist()) / 2**20)
            arrays, entries = {}, 0
            for each in archive.infolist():
                with archive.open(each) as member:
                    entries += _count_entries(member)
                    ARRAY_ENTRIES.enforce("the archive", entries)
                    name = each.filename.removesuffix(".npy")
                    arrays[f"{name}'" if name in arrays else name] = npy.read_array(member, allow_pickle=False)
            return arrays
    except InputError:
        raise
    except _READ_ERRORS as error:
        raise InputError(f"it is not a readable NumPy file ({describe(error)})") from None


def _is_single(array: Array) -> bool:
    return array.dtype.kind in "fc" and np.finfo(array.dtype).bits == 32


def _texts(array: Array) -> list[str]:
    """Writes each entry as text. An imaginary part that is more than noise stays in it, so that it is no value."""
    flat = array.reshape(-1)
    if flat.dtype.kind == "c":
        noise = _IMAGINARY_NOISE["single" if _is_single(array) else "double"]
        return [repr(z.real if abs(z.imag) <= noise else z) for z in flat.astype(complex).tolist()]
    if flat.dtype.kind == "f":
        return ["0" if x == 0 else repr(x) for x in flat.astype(float).tolist()]
    return [each.decode("latin-1") if isinstance(each, bytes) else str(each) for each in flat.tolist()]


def _index(name: str, shape: tuple[int, ...], flat: int) -> str:
    return f"{name}{indices(flat, shape)}"


def _rows(place: str, columns: Sequence[Array], header: Sequence[str] = ()) -> Iterator[Row]:
    """Yields the rows of these columns. `place` has {} where the number of the row goes."""
    named = zip(columns, header, strict=False)
    values = [column for column, name in named if read_heading(name).role[:1] not in ("j", "m")] or columns[-1:]
    section = Section(tuple(header), single=any(map(_is_single, values)))
    before, _, after = place.rpartition("{}")
    for start in range(0, len(columns[0]), _CHUNK):
        texts = [_texts(column[start : start + _CHUNK]) for column in columns]
        for number, cells in enumerate(zip(*texts, strict=True), start):
            yield f"{before}{number}{after}", list(cells), section


def _are_rows(array: Array) -> bool:
    return array.ndim == 2 and holds_rows(_texts(array[:SAMPLE_ENTRIES]), array.shape[1])


def _holds_only_labels(array: Array) -> bool:
    has_width = _are_rows(array) and (array.shape[1] <= 6 or array.shape[1] == MAX_LABELS)
    return has_width and array.dtype.kind in "iuf" and not (array % 0.5).any()


def _side_by_side(arrays: dict[str, Array]) -> dict[str, Array]:
    """Picks the arrays that are the columns of one table: one for each label or one for all, and the values."""
    for length in dict.fromkeys(len(array) for array in arrays.values() if array.ndim):
        equal = {
            name: array for name, array in arrays.items() if array.shape[:1] == (length,) and not array.dtype.names
        }
        flat = {name: array for name, array in equal.items() if array.ndim == 1}
        if is_header(list(flat)):
            return flat
        for name, array in equal.items():
            if flat and _holds_only_labels(array):
                return {name: array} | flat
    return {}


def read_arrays(arrays: dict[str, Array], declared: Declared) -> Iterator[Row]:
    """Yields the rows of all the arrays, whether they hold rows, columns or values alone."""
    if table := _side_by_side(arrays):
        yield from _table("index {}", table)
    # Scalars such as j1 = 1 belong to the name of every array.
    scalars = " ".join(f"{name}={_texts(array)[0]}" for name, array in arrays.items() if array.ndim == 0)
    tensors = []
    for name, array in arrays.items():
        if name in table or not array.size or not array.ndim:
            continue
        if array.dtype.names:
            flat = array.reshape(-1)
            yield from _table(f"{name}[{{}}]", {field: flat[field] for field in array.dtype.names})
        elif array.dtype == np.float16:
            note = "half precision is too coarse to judge; save the array as float32 or float64"
            yield name, [name], Section(quantity="damaged", note=note)
        elif len(array) > SAMPLE_ENTRIES and _are_rows(array):
            yield from _rows(f"{name}[{{}}]", list(array.T))
        else:
            places = partial(_index, name, array.shape)
            tensor = Tensor(f"{name} {scalars}".strip(), array.shape, _texts(array), places, _is_single(array))
            if not _are_rows(array) and _are_rows(array.T):
                yield from _rows(f"{name}[:, {{}}]", list(array))
            elif is_tensor(tensor):
                tensors.append(tensor)
            elif array.ndim <= 2 and holds_rows(tensor.texts, array.shape[-1]):
                yield from _rows(f"{name}[{{}}]", list(np.atleast_2d(array).T))
            elif array.dtype.kind in "fc" or len(arrays) == 1:
                tensors.append(tensor)
    yield from read_tensors(tensors, declared)


def _table(place: str, fields: dict[str, Array]) -> Iterator[Row]:
    """Yields the rows of named columns. An array with a second axis gives several numbered columns."""
    columns, header = [], []
    for name, array in fields.items():
        parts = list(array.reshape(len(array), -1).T)
        columns += parts
        header += [name] if len(parts) == 1 else [f"{name}{n}" for n in range(1, len(parts) + 1)]
    return _rows(place, columns, header)
