"""What the formats that are stored as HDF5 have in common."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cass.read.source import Source, UnreadableError
from cass.read.wording import quoted
from cass.runtime.extras import require
from cass.runtime.memory import check_fits

Node: TypeAlias = Any  # A file, group or data set of h5py, which ships no types.

# Deflate shrinks nothing much further, so a smaller data set has never been written in full.
_BEST_COMPRESSION = 1100


def open_hdf5(source: Source) -> Node:
    """Open the file by its path if it has one, since only then can it refer to other files."""
    h5py = require("h5py", extra="hdf5", feature="Reading HDF5 files")
    is_on_disk = isinstance(source.content, Path)
    return h5py.File(source.content if is_on_disk else source.open(), "r", locking=False)


def is_group(node: Node) -> bool:
    return hasattr(node, "keys")


def is_written(node: Node) -> bool:
    """Whether a data set holds the values that its shape promises, so that it can be streamed."""
    return bool(node.is_virtual or _BEST_COMPRESSION * node.id.get_storage_size() >= node.nbytes)


def read_values(source: Source, node: Node, index: tuple[slice, ...] = ()) -> NDArray[Any]:
    """The values of a data set, with text decoded."""
    _check_readable(source, node)
    if not index:
        check_fits(math.prod(node.shape) * max(8, node.dtype.itemsize), f"Reading {node.name}")
    return decoded(np.asarray(node[index]))


def decoded(values: NDArray[Any]) -> NDArray[Any]:
    """Bytes as text, and any other array as it is."""
    if values.dtype.kind not in "OS":
        return values
    texts = [x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in values.flat]
    return np.array(texts, dtype=str).reshape(values.shape)


def names_in(source: Source, node: Node) -> Callable[[], list[str]]:
    return lambda: list(map(str, read_values(source, node).tolist()))


def read_compressed(source: Source, group: Node, shape: tuple[int, ...], *, by_rows: bool) -> Any:
    """The sparse matrix in the data sets `data`, `indices` and `indptr` of a group."""
    from scipy.sparse import csc_array, csr_array

    parts = tuple(read_values(source, group[name]) for name in ("data", "indices", "indptr"))
    return (csr_array if by_rows else csc_array)(parts, shape=shape)


def _check_readable(source: Source, node: Node) -> None:
    """HDF5 itself gives zeros for a missing part of a virtual data set."""
    name = f"{quoted(node.name.lstrip('/'))} of {source.name}"
    for part in node.virtual_sources() if node.is_virtual else ():
        if part.file_name == ".":
            continue
        beside = source.content.parent if isinstance(source.content, Path) else None
        places = (part.file_name, Path(part.file_name).name) if beside else ()
        if not any(beside and (beside / place).is_file() for place in places):
            raise UnreadableError(
                f"{name} takes its values from {part.file_name}, which is missing."
            )

    from h5py import h5z

    settings = node.id.get_create_plist()
    for code, *_ in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5z.filter_avail(code):
            raise UnreadableError(
                f"{name} is compressed by the plug-in {code}, which h5py lacks. Save it with gzip."
            )
