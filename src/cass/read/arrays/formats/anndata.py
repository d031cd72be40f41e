"""AnnData's .h5ad files, in the layouts of versions 0.6, 0.7 and later.

The library loads a file whole and needs pandas and Zarr. Reading the parts here lets each be sized
first, and a large dense matrix be streamed.
"""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from operator import getitem

import numpy as np

from cass.read.arrays.conventions import text_of
from cass.read.arrays.formats.hdf5 import (
    Node,
    data_sets,
    decoded,
    is_group,
    open_hdf5,
    read_compressed,
    read_values,
    refuse_other_layouts,
)
from cass.read.arrays.variables import Declared, Variable
from cass.read.options import Options
from cass.read.source import Source
from cass.read.wording import listed
from cass.runtime.arrays import Array


def recognises(source: Source) -> bool:
    with open_hdf5(source) as file:
        frames = [file.get(name) for name in ("obs", "var")]
        return all(x is not None and _index_of(x) in _columns_of(x) for x in frames)


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    """`X`, the other matrices with a row for each cell, and the columns of `obs`."""
    file = opened.enter_context(open_hdf5(source))
    refuse_other_layouts(source, file, options)
    variables = {each.name: each for each in data_sets(source, file, are_hidden=True)}
    cells, genes = _names(source, file["obs"]), _names(source, file["var"])
    n_cells = len(cells())

    features: dict[str, Callable[[], list[str]] | None] = {"X": genes}
    features |= {f"layers/{name}": genes for name in file.get("layers", ())}
    for raw in ("raw/", "raw."):
        if f"{raw}var" in file:
            features[f"{raw}X"] = _names(source, file[f"{raw}var"])
    if is_group(file.get("obsm")):
        features |= {f"obsm/{name}": None for name in file["obsm"]}
    elif "obsm" in file:
        for name, (dtype, *_) in file["obsm"].dtype.fields.items():
            path, shape = f"obsm/{name}", (len(file["obsm"]), *dtype.shape)
            variables[path] = Variable(
                source, path, shape, "f", partial(getitem, file["obsm"], name)
            )
            features[path] = None
    for path, names in features.items():
        matrix = variables.get(path) or _sparse(source, path, file.get(path))
        if matrix is None and is_group(file.get(path)) and "column-order" in file[path].attrs:
            matrix, names = _frame(source, path, file[path], n_cells)
        if matrix is not None and len(matrix.shape) == 2:
            named = {0: cells} if names is None else {0: cells, 1: names}
            declared = Declared(is_main=path == "X", sample_axes=((0,), (1,)), names=named)
            declared = replace(declared, notes=matrix.declared.notes)
            variables[path] = replace(matrix, declared=declared)

    for name in _columns_of(file["obs"]):
        if name not in (_index_of(file["obs"]), "__categories"):
            path, read_all = f"obs/{name}", partial(_column, source, file["obs"], name)
            kind = "f" if _is_measured(file["obs"], name) else "U"
            declared = Declared(marks_missing=True)
            variables[path] = Variable(source, path, (n_cells,), kind, read_all, declared=declared)
    return sorted(variables.values(), key=lambda each: not each.declared.is_main)


def _sparse(source: Source, path: str, group: Node) -> Variable | None:
    if not is_group(group) or "indptr" not in group:
        return None
    shape = tuple(map(int, group.attrs.get("shape", group.attrs.get("h5sparse_shape"))))
    layout = text_of(group.attrs.get("encoding-type", group.attrs.get("h5sparse_format")))
    read_all = partial(read_compressed, source, group, shape, by_rows=layout.startswith("csr"))
    return Variable(source, path, shape, "f", read_all, n_stored=len(group["data"]))


def _frame(
    source: Source, path: str, frame: Node, n_rows: int
) -> tuple[Variable, Callable[[], list[str]]]:
    """The numbers of a data frame as a matrix, and the names of their columns."""
    nodes = {name: frame[name] for name in map(text_of, frame.attrs["column-order"])}
    values = {name: node.get("values") if is_group(node) else node for name, node in nodes.items()}
    names = [name for name, node in values.items() if node and node.dtype.kind in "iuf"]

    def read_all() -> Array:
        columns = [_column(source, frame, name) for name in names]
        columns = [np.where(x == "", "nan", x) if x.dtype.kind == "U" else x for x in columns]
        return np.array([column.astype(float) for column in columns]).T

    others = [name for name in nodes if name not in names]
    declared = Declared(notes=[f"ignored: {listed(others)}"] if others else [])
    return Variable(source, path, (n_rows, len(names)), "f", read_all, None, declared), names.copy


def _columns_of(frame: Node) -> list[str]:
    """A data frame is a group, or in version 0.6 an array of records."""
    return list(frame if is_group(frame) else frame.dtype.names or ())


def _index_of(frame: Node) -> str:
    if is_group(frame):
        return text_of(frame.attrs.get("_index", "_index"))
    return next(iter(_columns_of(frame)), "")


def _names(source: Source, frame: Node) -> Callable[[], list[str]]:
    return lambda: list(map(str, _column(source, frame, _index_of(frame)).tolist()))


def _is_measured(frame: Node, name: str) -> bool:
    dtype = getattr(frame[name], "dtype", None) if is_group(frame) else frame.dtype[name]
    return dtype is not None and dtype.kind == "f"


def _column(source: Source, frame: Node, name: str) -> Array:
    """The values of a column, with "" for those that are missing."""
    read = partial(read_values, source)
    if not is_group(frame):
        values, categories = decoded(read(frame)[name]), frame.file.get(f"uns/{name}_categories")
        return values if categories is None else _spelled(values, read(categories))
    if not is_group(node := frame[name]):
        reference = node.attrs.get("categories")
        return read(node) if reference is None else _spelled(read(node), read(frame[reference]))
    if "codes" in node:
        return _spelled(read(node["codes"]), _column(source, node, "categories"))
    return np.where(read(node["mask"]), "", read(node["values"]).astype(str))


def _spelled(codes: Array, categories: Array) -> Array:
    """The code -1 means missing, and picks the last entry."""
    return np.append(categories.astype(str), "")[codes]
