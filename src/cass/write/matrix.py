"""A sparse or dense matrix, in the format that the file's extension names."""

import math
import os
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from cass.runtime.memory import check_fits
from cass.write.atomic import replace_atomically
from cass.write.paths import check_extension
from cass.write.table import DELIMITERS, write_rows, write_table

_EXTENSIONS = (".npz", ".npy", ".mtx", ".mat", *DELIMITERS)
_MATLAB_VARIABLE_BYTES = 2**31


def check_matrix_format(path: str | os.PathLike[str], *, has_categories: bool = False) -> None:
    """Raise if `write_matrix` does not know the extension, or it cannot hold categories."""
    check_extension(path, (*DELIMITERS, ".mat") if has_categories else _EXTENSIONS)


def write_matrix(
    path: str | os.PathLike[str], matrix: Any, column_names: Sequence[str] | None = None
) -> None:
    """Write `matrix` as .npz, .npy, .mtx, .mat, .csv or .tsv.

    A sparse matrix stays sparse in .npz, .mtx and .mat. Where a format names its variables, the
    name is `matrix`. `column_names` become the header of a .csv or .tsv file. A Polars data frame,
    which may hold categories, is written as a table: .csv, .tsv or .mat.
    """
    if hasattr(matrix, "get_columns"):
        check_matrix_format(path, has_categories=True)
        write_table(path, matrix.to_dict())
        return

    import scipy.io
    import scipy.sparse

    extension = check_extension(path, _EXTENSIONS)
    is_sparse = scipy.sparse.issparse(matrix)
    matrix = scipy.sparse.csr_array(matrix) if is_sparse else np.asarray(matrix)
    if is_sparse and extension in (".npy", *DELIMITERS):
        matrix = _densify(matrix, extension)
    # MATLAB stores a value and a row number for each entry of a sparse matrix.
    n_bytes = 12 * matrix.size if is_sparse else matrix.nbytes
    if extension == ".mat" and n_bytes >= _MATLAB_VARIABLE_BYTES:
        raise ValueError(f"Cannot write {path}: a .mat variable holds 2 GiB at most. Use .npz.")

    with replace_atomically(path) as file:
        if extension == ".npz" and is_sparse:
            scipy.sparse.save_npz(file, matrix)
        elif extension == ".npz":
            np.savez(file, matrix=matrix)
        elif extension == ".npy":
            np.save(file, matrix, allow_pickle=False)
        elif extension == ".mtx":
            scipy.io.mmwrite(file, matrix)
        elif extension == ".mat":
            scipy.io.savemat(file, {"matrix": matrix})
        else:
            header = [] if column_names is None else [column_names]
            write_rows(file, chain(header, (row.tolist() for row in matrix)), DELIMITERS[extension])


def _densify(matrix: Any, extension: str) -> Any:
    check_fits(
        math.prod(matrix.shape) * matrix.dtype.itemsize,
        f"Writing a {matrix.shape[0]:,} × {matrix.shape[1]:,} matrix as {extension}",
        "Use .npz, .mtx or .mat, which keep it sparse.",
    )
    return matrix.toarray()
