"""Matrix Market files."""

import io
from contextlib import ExitStack
from functools import partial

from cass.read.arrays.variables import Variable
from cass.read.options import Options
from cass.read.source import Source


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    from scipy.io import mminfo, mmread

    # These streams are never closed, since SciPy may still use one after a call has failed.
    stream = partial(io.BytesIO, source.read())
    n_rows, n_columns, n_entries, storage, *_ = mminfo(stream())
    n_stored = n_entries if storage == "coordinate" else None
    shape = (n_rows, n_columns)
    return [Variable(source, "", shape, "f", lambda: mmread(stream(), spmatrix=False), n_stored)]
