"""Dense decompositions that survive LAPACK's rare failures to converge. All take stacks."""

from contextlib import suppress

import numpy as np
import scipy.linalg

from cass.runtime.arrays import Array


def svd(matrices: Array) -> tuple[Array, Array, Array]:
    """The thin SVD, by divide and conquer or else by QR iteration."""
    try:
        left, values, right = np.linalg.svd(matrices, full_matrices=False)
    except np.linalg.LinAlgError:
        left, values, right = scipy.linalg.svd(matrices, full_matrices=False, lapack_driver="gesvd")
    return left, values, right


def singular_values(matrices: Array) -> Array:
    """Singular values, largest first."""
    try:
        return np.linalg.svdvals(matrices)
    except np.linalg.LinAlgError:
        return svd(matrices)[1]


def eigh(matrices: Array) -> tuple[Array, Array]:
    """Eigenvalues of a symmetric matrix, smallest first, and its eigenvectors as columns."""
    try:
        values, vectors = np.linalg.eigh(matrices)
    except np.linalg.LinAlgError:
        values, vectors = scipy.linalg.eigh(matrices, driver="ev")
    return values, vectors


def largest_eigenpairs(matrix: Array, count: int) -> tuple[Array, Array]:
    """The largest eigenvalues of one symmetric matrix, falling, and their vectors as columns."""
    size = len(matrix)
    with suppress(np.linalg.LinAlgError):
        values, vectors = scipy.linalg.eigh(matrix, subset_by_index=[size - count, size - 1])
        if len(values) == count:  # It can return too few when many are equal.
            return values[::-1], vectors[:, ::-1]
    values, vectors = eigh(matrix)
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def eigenvalues(matrices: Array) -> Array:
    """Eigenvalues of a symmetric matrix, smallest first."""
    try:
        return np.linalg.eigvalsh(matrices)
    except np.linalg.LinAlgError:
        return eigh(matrices)[0]


def significant(values: Array, size: int) -> Array:
    """Which singular values of a matrix with `size` rows or columns stand above rounding."""
    mask: Array = values > values[..., :1] * size * np.finfo(values.dtype).eps
    return mask


def row_norms(rows: Array) -> Array:
    """Euclidean norms along the last axis, without overflow or underflow."""
    with np.errstate(over="ignore", under="ignore"):
        norms: Array = np.asarray(np.sqrt(np.vecdot(rows, rows)))
    limit = np.finfo(norms.dtype).max ** 0.4
    if (unsafe := (norms > limit) | (norms < 1 / limit)).any():
        largest = np.abs(rows[unsafe]).max(axis=-1, initial=0)
        norms[unsafe] = largest * np.linalg.norm(rows[unsafe] / nonzero(largest)[:, None], axis=-1)
    return norms


def unit_rows(rows: Array) -> Array:
    """Scale each row to unit length. Rows of zeros stay as they are."""
    scaled: Array = rows / nonzero(row_norms(rows))[..., None]
    return scaled


def nonzero(divisors: Array) -> Array:
    """Replace zeros by ones, for a division in which 0/0 should give 0."""
    return np.where(divisors == 0, 1, divisors)
