"""MATLAB files up to version 7."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from cass.read.arrays.variables import Variable
from cass.read.options import Options
from cass.read.source import Source
from cass.runtime.memory import check_fits

_KINDS = {"char": "U", "cell": "U", "object": "V", "function": "V", "opaque": "V", "struct": "V"}
_HEADER_BYTES, _START_BYTES = 128, 4096
_COMPRESSED = 15  # The format's code for a type of element,
_SPARSE, _OPAQUE = 5, 17  # and for two classes of array.


def recognises(source: Source) -> bool:
    """Version 4 has no signature."""
    return source.extension == ".mat"


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    """The variables, with the fields of a structure `s` as `s.field`."""
    from scipy.io import loadmat

    file = opened.enter_context(source.open())

    def load(name: str) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # SciPy warns of the objects that it passes over.
            return _plain(loadmat(file, variable_names=[name], spmatrix=False)[name])

    variables: list[Variable] = []
    for name, shape, matlab_class, is_sparse in _listing(source):
        if matlab_class == "struct" and shape == (1, 1):
            check_fits(2 * source.size, f"Reading {source.name}")
            variables.extend(_fields(source, name, load(name)))
        else:  # The header of a sparse matrix does not count its entries.
            kind, n_stored = _KINDS.get(matlab_class, "f"), 0 if is_sparse else None
            variables.append(Variable(source, name, shape, kind, partial(load, name), n_stored))
    return variables


def _listing(source: Source) -> Iterator[tuple[str, tuple[int, ...], str, bool]]:
    """The name, shape and class of each variable, and whether it is sparse.

    `whosmat` fails at an object such as a string or a table, so it is shown one variable at a time.
    """
    from scipy.io import whosmat

    if not source.start.startswith(b"MATLAB"):
        with source.open() as file:
            yield from ((*entry, entry[2] == "sparse") for entry in whosmat(file))
        return
    for start in _starts(source):
        (flags,) = struct.unpack_from(f"{_byte_order(source)}I", start, 16)
        code = flags & 0xFF  # It also tells a sparse matrix of truth values from a dense one.
        if code != _OPAQUE:
            (entry,) = whosmat(io.BytesIO(source.start[:_HEADER_BYTES] + start))
            if entry[0] != "__function_workspace__":
                yield (*entry, code == _SPARSE)


def _starts(source: Source) -> Iterator[bytes]:
    """The first bytes of each variable, unpacked, which hold its name, shape and class."""
    order = _byte_order(source)
    with source.open() as file:
        position = _HEADER_BYTES
        while position < source.size:
            file.seek(position)
            start = file.read(_START_BYTES)
            kind, length = struct.unpack(f"{order}II", start[:8])
            position += 8 + length
            if position > source.size:
                raise source.damaged("it ends within a variable")
            if kind == _COMPRESSED:
                yield zlib.decompressobj().decompress(start[8 : 8 + length], _START_BYTES)
            else:
                yield start[: 8 + length]


def _byte_order(source: Source) -> str:
    return "<" if source.start[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"


def _fields(source: Source, name: str, structure: Any) -> Iterator[Variable]:
    for field in structure.dtype.names or ():
        values = _plain(structure[field].item())
        if values.dtype.names and values.size == 1 and type(values) is np.ndarray:
            yield from _fields(source, f"{name}.{field}", values)
        else:
            n_stored = getattr(values, "nnz", None)
            kind = values.dtype.kind.replace("O", "V")
            yield Variable(source, f"{name}.{field}", values.shape, kind, values.copy, n_stored)


def _plain(values: Any) -> Any:
    """A cell array of single words or numbers as an array of text."""
    if values.dtype == object and all(np.size(cell) <= 1 for cell in values.flat):
        texts = ["".join(map(str, np.ravel(cell))) for cell in values.flat]
        return np.array(texts).reshape(values.shape)
    return values
