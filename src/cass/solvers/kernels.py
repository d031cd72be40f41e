"""Compiled linear algebra on stacks of small symmetric matrices, a group of lanes at a time."""

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.borrowed import borrow
from cass.runtime.compiling import compiled, inlined
from cass.runtime.factorisations import cholesky, diagonalise, substitute
from cass.runtime.lanes import VECTOR_BYTES, as_lanes, if_positive, sqrt

# With fewer problems most lanes would idle; with more rows a group of lanes leaves the cache.
MIN_BATCH = 4
MAX_ROWS = 160


def suits_lanes(matrices: Array) -> bool:
    """Whether these kernels beat LAPACK on this stack."""
    return len(matrices) >= MIN_BATCH and matrices.shape[1] <= MAX_ROWS


@compiled
def jacobi_sweeps(matrices: Array, bases: Array, n_sweeps: int) -> Array:
    """Rotate each matrix nearer to diagonal, and return the new diagonals.

    The rows of `bases` receive the same rotations, in place.
    """
    count, size, _ = matrices.shape
    diagonals = np.empty((count, size), matrices.dtype)
    matrix_buffer, basis_buffer = group_buffer(matrices), group_buffer(bases)
    matrix, basis = as_lanes(matrix_buffer), as_lanes(basis_buffer)
    width = matrix_buffer.shape[2]
    for first in range(0, count, width):
        load_group(matrices, first, matrix_buffer, True)
        load_group(bases, first, basis_buffer, False)
        diagonalise(matrix, basis, n_sweeps)
        for lane in range(min(width, count - first)):
            for p in range(size):
                diagonals[first + lane, p] = matrix_buffer[p, p, lane]
                for q in range(bases.shape[2]):
                    bases[first + lane, p, q] = basis_buffer[p, q, lane]
    return diagonals


@compiled
def cholesky_solve(matrices: Array, right_sides: Array) -> Array:
    """Solve each positive definite system. A matrix that is not definite gives NaN."""
    count, size, _ = matrices.shape
    solutions = np.empty_like(right_sides)
    buffer = group_buffer(matrices)
    width = buffer.shape[2]
    vector_buffer = np.zeros((size, width), matrices.dtype)
    factor, x = as_lanes(buffer), as_lanes(vector_buffer)
    for first in range(0, count, width):
        used = min(width, count - first)
        load_group(matrices, first, buffer, True)
        for lane in range(used):
            for p in range(size):
                vector_buffer[p, lane] = right_sides[first + lane, p]
        cholesky(factor, size)
        substitute(factor, x)
        for lane in range(used):
            for p in range(size):
                solutions[first + lane, p] = vector_buffer[p, lane]
    return solutions


@compiled
def excess_over_one(matrices: Array, low: float, high: float, steps: int) -> Array:
    """Bound λ_max − 1 from above, by geometric bisection between `low` and `high`.

    (1 + δ)I − A has a Cholesky factor exactly when δ exceeds λ_max − 1. Gives inf above `high`.
    """
    count, size, _ = matrices.shape
    excess = np.empty(count, matrices.dtype)
    buffer = group_buffer(matrices)
    width = buffer.shape[2]
    ends = np.empty((2, width), matrices.dtype)
    matrix, factor, bracket = as_lanes(buffer), as_lanes(group_buffer(matrices)), as_lanes(ends)
    for first in range(0, count, width):
        load_group(matrices, first, buffer, True)
        ends[0], ends[1] = low, high
        untouched = ends[1, 0]
        for _ in range(steps):
            middle = sqrt(bracket[0] * bracket[1])
            for p in range(size):
                for q in range(p):
                    factor[p, q] = 0 - matrix[p, q]
                factor[p, p] = 1 - matrix[p, p] + middle
            cholesky(factor, size)
            last_pivot = factor[size - 1, size - 1]
            bracket[0] = if_positive(last_pivot, bracket[0], middle)
            bracket[1] = if_positive(last_pivot, middle, bracket[1])
        for lane in range(min(width, count - first)):
            excess[first + lane] = np.inf if ends[1, lane] == untouched else ends[1, lane]
    return excess


@compiled
def group_buffer(matrices: Array) -> Array:
    """Room for one group. The odd row length keeps a column from sharing one cache set."""
    _, rows, columns = matrices.shape
    shape = (rows, columns | 1, VECTOR_BYTES // matrices.itemsize)
    length = shape[0] * shape[1] * shape[2]
    raw = np.zeros(length + shape[2], matrices.dtype)
    skip = -np.int64(raw.ctypes.data) % VECTOR_BYTES // matrices.itemsize  # align to a vector
    return raw[skip : skip + length].reshape(shape)


@inlined
def load_group(matrices: Array, first: int, buffer: Array, lower_only: bool) -> None:
    """Copy a group into the lanes. A short last group repeats its last matrix."""
    count, rows, columns = matrices.shape
    for p in range(rows):
        for lane in range(buffer.shape[2]):
            source = min(first + lane, count - 1)
            for q in range(p + 1 if lower_only else columns):
                borrow(buffer)[p, q, lane] = matrices[source, p, q]
