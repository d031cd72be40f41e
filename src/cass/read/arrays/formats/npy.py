"""NumPy's .npy files."""

from contextlib import ExitStack
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from cass.read.arrays.raw import RawArray
from cass.read.arrays.variables import Variable
from cass.read.options import Options
from cass.read.source import Source
from cass.runtime.arrays import Array


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    file = opened.enter_context(source.open())
    shape, is_fortran, dtype = read_header(file)
    step = -1 if is_fortran else 1
    raw = RawArray(source, file.tell(), dtype, shape[::step], tuple(range(len(shape)))[::step])

    def read_all() -> Array:
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)

    read_part = raw.part if raw.end <= source.size else None
    outer_axis = len(shape) - 1 if is_fortran else 0
    kind = kind_of(dtype)
    return [Variable(source, "", shape, kind, read_all, read_part=read_part, outer_axis=outer_axis)]


def read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape, whether the first axis runs fastest, and the type."""
    is_first_version = npy.read_magic(stream) == (1, 0)
    return (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(stream)


def kind_of(dtype: np.dtype[Any]) -> str:
    return "O" if dtype.hasobject else dtype.kind
