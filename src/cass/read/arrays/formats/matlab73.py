"""MATLAB files of version 7.3, which are HDF5 inside."""

from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cass.read.arrays.conventions import text_of
from cass.read.arrays.formats.hdf5 import Node, is_group, is_written, open_hdf5
from cass.read.arrays.variables import Variable
from cass.read.options import Options
from cass.read.source import Source
from cass.runtime.arrays import Array


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    """The variables, with the fields of a structure `s` as `s.field`."""
    variables = []

    def visit(path: str, node: Node) -> None:
        if path.startswith("#") or "MATLAB_sparse" in node.parent.attrs:
            return
        if "MATLAB_sparse" in node.attrs:
            variables.append(_sparse(source, path.replace("/", "."), node))
        elif not is_group(node) and getattr(node, "shape", None) is not None:
            variables.append(_array(source, path.replace("/", "."), node))

    opened.enter_context(open_hdf5(source)).visititems(visit)
    return variables


def _array(source: Source, name: str, node: Node) -> Variable:
    # MATLAB stores columns first and HDF5 rows first, so the file lists the axes in reverse.
    shape = (0, 0) if node.attrs.get("MATLAB_empty") else node.shape[::-1]
    if _class_of(node) == "char":
        return Variable(source, name, shape[:1], "U", lambda: np.array(_lines(node)))
    if 0 in shape:
        return Variable(source, name, shape, "f", partial(np.empty, shape))
    if _class_of(node) == "cell":
        return Variable(source, name, shape, "U", partial(_cells, node))
    kind = "V" if "MATLAB_object_decode" in node.attrs else node.dtype.kind.replace("O", "V")
    read_part = partial(_part, source, node.name) if is_written(node) else None
    variable = Variable(source, name, shape, kind, lambda: node[()].T)
    return replace(variable, read_part=read_part, outer_axis=len(shape) - 1)


def _class_of(node: Node) -> str:
    return text_of(node.attrs.get("MATLAB_class", ""))


def _part(source: Source, path: str, axis: int, start: int, stop: int) -> Array:
    with source.parsing(), open_hdf5(source) as file:
        return np.asarray(file[path][(..., slice(start, stop), *[slice(None)] * axis)]).T


def _lines(node: Node) -> list[str]:
    if node.attrs.get("MATLAB_empty"):
        return [""]
    return [codes.astype("<u2").tobytes().decode("utf-16-le") for codes in node[()].T]


def _cells(node: Node) -> Array:
    """Cells of single words or numbers as text. Any others stay references: no samples."""
    references: Array = node[()].T
    texts = []
    for cell in (node.file[reference] for reference in references.flat):
        if cell.attrs.get("MATLAB_empty") or _class_of(cell) == "char":
            texts.append(_lines(cell)[0])
        elif not is_group(cell) and cell.size == 1:
            texts.append(str(cell[()].item()))
        else:
            return references
    return np.array(texts).reshape(references.shape)


def _sparse(source: Source, name: str, group: Node) -> Variable:
    shape = (int(group.attrs["MATLAB_sparse"]), len(group["jc"]) - 1)

    def read_all() -> Any:
        from scipy.sparse import csc_array

        if "data" not in group:
            return csc_array(shape)
        return csc_array((group["data"][()], group["ir"][()], group["jc"][()]), shape=shape)

    return Variable(source, name, shape, "f", read_all, n_stored=len(group.get("data", ())))
