"""HDF5 and NetCDF 4 files, and the parts that other formats stored as HDF5 are read with."""

import math
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

import numpy as np

from cass.read.arrays.conventions import (
    Packing,
    auxiliaries,
    declared_by,
    long_axes,
    packing_of,
    text_of,
)
from cass.read.arrays.variables import Declared, Variable
from cass.read.options import Options
from cass.read.source import Source, UnreadableError
from cass.read.wording import quoted
from cass.runtime.arrays import Array
from cass.runtime.extras import require
from cass.runtime.memory import check_fits

Node: TypeAlias = Any  # A file, group or data set of h5py, which ships no types.

# Deflate shrinks nothing much further, so a smaller data set has never been written in full.
_BEST_COMPRESSION = 1100


@dataclass(frozen=True)
class _DataSet:
    source: Source
    path: str
    packing: Packing
    axes: list[int]  # The stored axes that are shown. The others have the length 1.

    def part(self, axis: int, start: int, stop: int) -> Array:
        with self.source.parsing(), open_hdf5(self.source) as file:
            index = (*[slice(None)] * self.axes[axis], slice(start, stop))
            return self.unpack(read_values(self.source, file[self.path], index))

    def unpack(self, stored: Array) -> Array:
        return self.packing.unpack(stored.reshape([stored.shape[axis] for axis in self.axes]))


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    file = opened.enter_context(open_hdf5(source))
    refuse_other_layouts(source, file, options)
    variables = data_sets(source, file)
    if {"matrix", "row_attrs", "col_attrs"} <= set(file):
        return [_in_loom(variable, file) for variable in variables]
    return variables


def refuse_other_layouts(source: Source, file: Node, options: Options) -> None:
    """Raise if the largest array would be only a part of the data, unless one is named."""
    if options.variable:
        return
    if {"assays", "cell.names"} <= set(file) or {"mod", "obs", "var"} <= set(file):
        raise UnreadableError(
            f"{source.name} holds the assays of Seurat or MuData, which are not read. "
            "Export one of them as .h5ad."
        )

    def is_split_table(_: str, node: Node) -> bool | None:
        kind = text_of(node.attrs.get("pandas_type", ""))
        is_of_poses = kind == "frame" and "axis0_level2" in node  # Scorer, body part, coordinate.
        # A frame has a block for each type. Those of text are pickled, and have one axis.
        blocks = [node[x] for x in node if x.endswith("_values")] if kind == "frame" else []
        is_split = sum(block.ndim == 2 for block in blocks) > 1
        return is_split or is_of_poses or kind == "frame_table" or None  # None goes on.

    if file.visititems(is_split_table):
        raise UnreadableError(
            f"{source.name} holds a table of pandas, as to_hdf and DeepLabCut write them, which is "
            f"not read. Export it as CSV: pandas.read_hdf({source.name!r}).to_csv('table.csv')"
        )


def _in_loom(variable: Variable, file: Node) -> Variable:
    """Loom keeps genes in rows and cells in columns."""
    if variable.name != "matrix" and not variable.name.startswith("layers/"):
        return variable
    paths = [(0, "row_attrs/var_names"), (0, "row_attrs/Gene")]
    paths += [(1, "col_attrs/obs_names"), (1, "col_attrs/CellID")]
    names = {axis: names_in(variable.source, file[path]) for axis, path in paths if path in file}
    declared = Declared(is_main=variable.name == "matrix", sample_axes=((1,),), names=names)
    return replace(variable, declared=declared)


def data_sets(source: Source, file: Node, *, are_hidden: bool = False) -> list[Variable]:
    """Every data set, named by its path."""
    nodes: dict[str, Node] = {}

    def visit(path: str, node: Node) -> None:
        if getattr(node, "shape", None) is not None:
            nodes[path] = node

    file.visititems(visit)
    attributes = {path: _attributes(node) for path, node in nodes.items()}
    hidden = {name for each in attributes.values() for name in auxiliaries(each)}
    return [
        _variable(source, path, node, attributes[path], are_hidden or path.split("/")[-1] in hidden)
        for path, node in nodes.items()
        if not text_of(attributes[path].get("NAME", "")).startswith("This is a netCDF dimension")
    ]


def _variable(
    source: Source, path: str, node: Node, attributes: dict[str, Any], is_hidden: bool
) -> Variable:
    from h5py import check_string_dtype

    dimensions = _dimensions(node, attributes)
    packing = packing_of(attributes, node.dtype, is_netcdf=bool(dimensions))
    stored = _DataSet(source, path, packing, long_axes(node.shape, dimensions))
    dimensions = [name for axis, name in enumerate(dimensions) if axis in stored.axes]
    return Variable(
        source,
        path,
        tuple(node.shape[axis] for axis in stored.axes),
        "U" if check_string_dtype(node.dtype) else node.dtype.kind.replace("O", "V"),
        lambda: stored.unpack(read_values(source, node)),
        declared=declared_by(dimensions, packing, is_hidden=is_hidden),
        read_part=stored.part if is_written(node) else None,
    )


def _attributes(node: Node) -> dict[str, Any]:
    attributes = {}
    for name in node.attrs:
        with suppress(OSError, TypeError):  # One of a type that h5py lacks spoils no other.
            attributes[name] = node.attrs[name]
    return attributes


def _dimensions(node: Node, attributes: dict[str, Any]) -> list[str]:
    """The names of the axes, if they have any."""
    if "DIMENSION_LIST" not in attributes and "DIMENSION_LABELS" not in attributes:
        return []
    return [
        axis.label or (PurePosixPath(axis[0].name).name if len(axis) else "") for axis in node.dims
    ]


def open_hdf5(source: Source) -> Node:
    """Open the file by its path if it has one, since only then can it refer to other files."""
    h5py = require("h5py", extra="hdf5", feature="Reading HDF5 files")
    return h5py.File(source.content if source.is_on_disk else source.open(), "r", locking=False)


def is_group(node: Node) -> bool:
    return hasattr(node, "keys")


def is_written(node: Node) -> bool:
    """Whether a data set holds the values that its shape promises, so that it can be streamed."""
    return bool(node.is_virtual or _BEST_COMPRESSION * node.id.get_storage_size() >= node.nbytes)


def read_values(source: Source, node: Node, index: tuple[slice, ...] = ()) -> Array:
    """The values of a data set, with text decoded."""
    _check_readable(source, node)
    if not index:
        check_fits(math.prod(node.shape) * max(8, node.dtype.itemsize), f"Reading {node.name}")
    return decoded(np.asarray(node[index]))


def decoded(values: Array) -> Array:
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
