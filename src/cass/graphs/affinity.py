"""The ways to turn coefficients W into a symmetric, non-negative affinity."""

import numpy as np
import scipy.sparse as sp

from cass.coefficients.candidates import to_sparse
from cass.prepare.rows import dense, divide_rows
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero, svd, unit_rows
from cass.runtime.memory import check_fits
from cass.runtime.parallel import blocks

RULES = ("symmetric", "angular")

# Coefficients below this share of their row's largest are the solver's remainder, not links.
NEGLIGIBLE = 1e-3


def build_graph(coefficients: Matrix, rule: str | int, *, signed: bool = False) -> Matrix:
    """Apply one of `RULES`, or keep that number of strongest links for each sample.

    Between `signed` points a negative coefficient means unlikeness, and makes no link.
    """
    if signed:
        is_sparse = sp.issparse(coefficients)
        coefficients = coefficients.maximum(0) if is_sparse else np.maximum(coefficients, 0)
    if isinstance(rule, str):
        return {"symmetric": symmetric, "angular": angular}[rule](coefficients)
    return strongest(coefficients, rule)


def symmetric(coefficients: Matrix) -> Matrix:
    """The paper's (|W| + |Wᵀ|) / 2."""
    halves = abs(coefficients) / 2
    return halves + halves.T


def strongest(coefficients: Matrix, count: int) -> Matrix:
    """Keep each row's `count` largest |coefficients|, scale them to sum 1, and symmetrise."""
    if not sp.issparse(coefficients) or np.diff(coefficients.indptr).max() > count:
        coefficients = _largest_in_rows(coefficients, count)
    links = abs(coefficients)  # The only copy: on large inputs these matrices set the peak memory.
    _divide_in_place(links, links.max(axis=1).toarray().ravel())
    links.data[links.data < NEGLIGIBLE] = 0
    links.eliminate_zeros()
    _divide_in_place(links, 2 * links.sum(axis=1))
    return links + links.T


def sharpened(coefficients: Matrix, power: float) -> Matrix:
    """Scale each row's largest |coefficient| to 1, symmetrise, and raise to a power."""
    links = np.abs(dense(coefficients))
    return symmetric(divide_rows(links, links.max(axis=1))) ** power


def angular(coefficients: Matrix, power: float = 4) -> Matrix:
    """The post-processing of Liu et al. (PAMI 2013): with Wᵀ = U Σ Vᵀ, cosines of U Σ^½'s rows."""
    check_angular_fits(coefficients.shape[0])
    left, values, _ = svd(dense(coefficients).T)
    kept = values > 1e-4 * values[0]
    rows = unit_rows(left[:, kept] * np.sqrt(values[kept]))
    return np.abs(rows @ rows.T) ** power


def check_angular_fits(n_samples: int) -> None:
    check_fits(
        64 * n_samples**2, f'affinity="angular" on {n_samples:,} samples', 'Use affinity="auto".'
    )


def _divide_in_place(links: Matrix, divisors: Array) -> None:
    links.data /= np.repeat(nonzero(divisors), np.diff(links.indptr))


def _largest_in_rows(coefficients: Matrix, count: int) -> Matrix:
    n_samples = coefficients.shape[0]
    if sp.issparse(coefficients):  # Pack each row's stored entries to the left.
        stored = np.diff(coefficients.indptr)
        filled = np.arange(stored.max()) < stored[:, None]
        values, columns = np.zeros(filled.shape), np.zeros(filled.shape, np.int32)
        values[filled], columns[filled] = coefficients.data, coefficients.indices
    else:
        values = coefficients
        columns = np.broadcast_to(np.arange(n_samples, dtype=np.int32), values.shape)
    count = min(count, values.shape[1])
    best = np.concatenate(
        [
            np.argpartition(-np.abs(values[rows]), count - 1)[:, :count]
            for rows in blocks(n_samples, 512)
        ]
    )
    largest = to_sparse(np.take_along_axis(columns, best, 1), np.take_along_axis(values, best, 1))
    largest.eliminate_zeros()
    return largest
