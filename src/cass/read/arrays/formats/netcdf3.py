"""NetCDF files of version 3."""

import io
from contextlib import ExitStack
from typing import Any

import numpy as np

from cass.read.arrays.conventions import auxiliaries, declared_by, long_axes, packing_of
from cass.read.arrays.variables import Variable
from cass.read.options import Options
from cass.read.source import Source
from cass.runtime.arrays import Array
from cass.runtime.memory import check_fits


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    from scipy.io import netcdf_file

    class File(netcdf_file):  # type: ignore[misc]
        def _read_att_array(self) -> dict[str, object]:
            # SciPy would let an attribute such as `mode` or `data` replace its own of that name.
            return {"declared": super()._read_att_array()}

    check_fits(3 * source.size, f"Reading {source.name}")
    # SciPy asks for as many bytes as the header claims, and a file on disk would allocate them.
    file = opened.enter_context(File(io.BytesIO(source.read()), mmap=False))
    hidden = {name for each in file.variables.values() for name in auxiliaries(each.declared)}
    return [_variable(source, name, each, name in hidden) for name, each in file.variables.items()]


def _variable(source: Source, name: str, stored: Any, is_hidden: bool) -> Variable:
    values = stored.data
    if values.dtype.kind == "S" and values.ndim:  # Text is an array of single characters.
        texts = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")[..., 0]
        return Variable(
            source, name, texts.shape, "U", lambda: np.char.decode(texts, errors="replace")
        )

    axes = long_axes(values.shape, stored.dimensions)
    values = values.reshape([values.shape[axis] for axis in axes])
    packing = packing_of(stored.declared, values.dtype, is_netcdf=True)

    def read_all() -> Array:
        return packing.unpack(values)

    declared = declared_by([stored.dimensions[axis] for axis in axes], packing, is_hidden=is_hidden)
    return Variable(source, name, values.shape, values.dtype.kind, read_all, declared=declared)
