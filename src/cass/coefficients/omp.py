"""OMP: express every point by a few others, chosen greedily (You et al., CVPR 2016).

Each step adds the atom most correlated with what is left of the point, and projects the point off
the span of all the atoms so far.
"""

from functools import partial

import numpy as np

from cass.coefficients.candidates import to_sparse
from cass.coefficients.method import Coefficients, Prepared
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, row_norms
from cass.runtime.parallel import map_problems
from cass.solvers.others import Others

# Each step favours an atom unlike the earlier ones, and among 24 candidates that is often one of
# another cluster. Of 12, 16 and 24, this did best on faces, digits and lopsided subspaces.
N_CANDIDATES = 16

# A unit atom that is nearer than this to the span of the chosen ones adds only rounding.
_DEPENDENT = 1e-8


def omp_coefficients(
    prepared: Prepared, *, n_nonzero_coefs: int, n_candidates: int | None, tol: float
) -> Coefficients:
    """A point stops at `n_nonzero_coefs` atoms, or when `tol` of its length is left."""
    found = None if n_candidates is None else prepared.candidates(n_candidates)
    lengths = nonzero(row_norms(prepared.points))
    others = Others(prepared.points / lengths[:, None], None if found is None else found.indices)
    n_atoms = len(lengths) - 1 if found is None else found.indices.shape[1]
    n_steps = min(n_nonzero_coefs, n_atoms, prepared.points.shape[1])
    parts = map_problems(partial(_pursue, others, n_steps, tol), others.blocks(), "solving")
    chosen, coef = map(np.concatenate, zip(*parts, strict=True))
    matrix = to_sparse(chosen, coef * lengths[:, None] / lengths[chosen])
    matrix.eliminate_zeros()
    if found is None:
        return Coefficients(matrix, n_iter=n_steps)
    return Coefficients(matrix, n_iter=n_steps, n_candidates=n_atoms, recall=found.recall)


def _pursue(others: Others, n_steps: int, tol: float, rows: Array) -> tuple[Array, Array]:
    """The points that each row chose, and their coefficients. Unused steps have coefficient 0."""
    residuals = others.points[rows]
    chosen = np.empty((len(rows), n_steps), np.int32)
    # The chosen atoms are kept as a QR factorisation: `basis` is Qᵀ, and `triangle` is R.
    basis = np.zeros((len(rows), n_steps, residuals.shape[1]))
    triangle = np.tile(np.eye(n_steps), (len(rows), 1, 1))
    for step in range(n_steps):
        pulls = np.abs(others.correlate(rows, residuals))
        chosen[:, step] = others.members(rows, pulls.argmax(axis=1))
        atoms = others.points[chosen[:, step]]
        fresh = _outside(basis[:, :step], _outside(basis[:, :step], atoms))  # twice, for rounding
        distances, left = row_norms(fresh), row_norms(residuals)
        going = (left > tol) & (pulls.max(axis=1) > _DEPENDENT * left) & (distances > _DEPENDENT)
        basis[going, step] = fresh[going] / distances[going, None]
        triangle[going, :, step] = np.vecdot(basis[going], atoms[going, None])
        residuals = _outside(basis[:, step : step + 1], residuals)
    return chosen, np.linalg.solve(triangle, basis @ others.points[rows, :, None])[:, :, 0]


def _outside(basis: Array, vectors: Array) -> Array:
    """What each vector has outside the span of its orthonormal rows."""
    remainder: Array = vectors - (np.vecdot(basis, vectors[:, None])[:, None] @ basis)[:, 0]
    return remainder
