"""HDF5 files, and NetCDF 4 files, which are HDF5 inside."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

from numpy.typing import NDArray

from cass.read.arrays.conventions import (
    Packing,
    auxiliaries,
    declared_by,
    long_axes,
    packing_of,
    text_of,
)
from cass.read.arrays.hdf5_files import Node, is_written, names_in, open_hdf5, read_values
from cass.read.arrays.variables import Declared, Variable
from cass.read.options import Options
from cass.read.source import Source, UnreadableError


@dataclass(frozen=True)
class _DataSet:
    source: Source
    path: str
    packing: Packing
    axes: list[int]  # The stored axes that are shown. The others have the length 1.

    def part(self, axis: int, start: int, stop: int) -> NDArray[Any]:
        with self.source.parsing(), open_hdf5(self.source) as file:
            index = (*[slice(None)] * self.axes[axis], slice(start, stop))
            return self.unpack(read_values(self.source, file[self.path], index))

    def unpack(self, stored: NDArray[Any]) -> NDArray[Any]:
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
