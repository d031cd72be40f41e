"""NumPy's .npz archives, and SciPy's sparse matrices in them."""

import math
import zipfile
from contextlib import ExitStack
from functools import partial
from typing import Any

from numpy.lib import format as npy

from cass.read.arrays.formats.npy import kind_of, read_header
from cass.read.arrays.variables import Variable
from cass.read.options import Options
from cass.read.source import Source


def recognises(source: Source) -> bool:
    with source.open() as file, zipfile.ZipFile(file) as archive:
        return all(name.endswith(".npy") for name in archive.namelist())


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    file = opened.enter_context(source.open())
    archive = opened.enter_context(zipfile.ZipFile(file))

    def read_member(member: str) -> Any:
        with archive.open(member) as stream:
            return npy.read_array(stream, allow_pickle=False)

    def read_sparse() -> Any:
        from scipy.sparse import load_npz

        file.seek(0)
        return load_npz(file)

    variables = {}
    for member in archive.namelist():
        with archive.open(member) as stream:
            shape, _, dtype = read_header(stream)
        name = member.removesuffix(".npy")
        variables[name] = Variable(
            source, name, shape, kind_of(dtype), partial(read_member, member)
        )
    if not {"format", "shape", "data"} <= variables.keys():
        return list(variables.values())
    shape = tuple(map(int, variables["shape"].load()))
    n_stored = max(math.prod(part.shape) for part in variables.values())
    return [Variable(source, "", shape, variables["data"].kind, read_sparse, n_stored)]
