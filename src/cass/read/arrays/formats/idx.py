"""IDX, the format of MNIST: a type code, the lengths of the axes and the values, all big-endian."""

from contextlib import ExitStack
from functools import partial

import numpy as np

from cass.read.arrays.raw import RawArray
from cass.read.arrays.variables import Declared, Variable
from cass.read.options import Options
from cass.read.source import Source

_TYPES = {0x08: "u1", 0x09: "i1", 0x0B: ">i2", 0x0C: ">i4", 0x0D: ">f4", 0x0E: ">f8"}


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    _, _, type_code, n_axes = source.start[:4]
    dtype = np.dtype(_TYPES[type_code])
    shape = tuple(np.frombuffer(source.start, ">u4", count=n_axes, offset=4).tolist())
    raw = RawArray(source, 4 + 4 * n_axes, dtype, shape, tuple(range(n_axes)))
    is_usual = n_axes == 3 and not (options.cube or options.transpose)
    declared = Declared(sample_axes=((0,),) if is_usual else ())
    return [
        Variable(source, "", shape, dtype.kind, partial(raw.part, 0, 0, shape[0]), None, declared)
    ]
