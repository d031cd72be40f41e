"""HDF5 files, and NetCDF 4 files, which are HDF5 inside."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass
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
from cass.read.arrays.hdf5_files import Node, is_written, open_hdf5, read_values
from cass.read.arrays.variables import Variable
from cass.read.options import Options
from cass.read.source import Source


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
    return data_sets(source, opened.enter_context(open_hdf5(source)))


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
