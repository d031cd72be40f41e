"""The subspace of one cluster, in the original features."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.prepare.low_rank import regress_on_seen
from cass.prepare.projection import principal_axes
from cass.prepare.rows import (
    STRAY_FACTOR,
    dense,
    divide_rows,
    lengths,
    map_rows,
    spread_evenly,
    typical_rows,
)
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import eigh, nonzero, svd

MAX_DIMENSION = 50
SAMPLE_SIZE = 200  # members that decide the dimension
REFINEMENT_SIZE = 5_000  # members that then refine the basis
FEW_FEATURES, WIDE = 20, 1_000

# A singular value counts as signal if the next is this many times smaller, provided that it holds
# this share of the largest.
CLIFF_RATIO = 3.0
CLIFF_HEIGHT = 0.1


@dataclass(frozen=True)
class Subspace:
    """A linear or affine subspace.

    Attributes
    ----------
    basis : array of shape (n_features, dimension)
        Orthonormal columns, the most important first.
    offset : array of shape (n_features,)
        A point of the subspace: zeros, or if it is affine the mean of its distinct typical members.
    explained_variance_ratio
        The share of its members' squared distance from `offset` that lies in the subspace.

    Examples
    --------
    >>> import numpy as np, cass
    >>> line = cass.Subspace(np.array([[0.6], [0.8]]), np.zeros(2), 1.0)
    >>> line.distance(np.array([[3.0, 4.0], [4.0, -3.0]])).round(6)
    array([0., 5.])
    >>> line.complete(np.array([[3.0, np.nan]])).round(6)
    array([[3., 4.]])
    """

    basis: Array
    offset: Array
    explained_variance_ratio: float

    @property
    def dimension(self) -> int:
        return int(self.basis.shape[1])

    def distance(self, samples: Matrix) -> Array:
        """The Euclidean distance of each row from the subspace."""
        if not sp.issparse(samples):
            centred = samples - self.offset
            return lengths(centred - centred @ self.basis @ self.basis.T)
        # Pythagoras keeps the samples sparse. It is done at unit length, so that nothing overflows.
        normal = self.offset - self.basis @ (self.offset @ self.basis)
        sizes, height = lengths(samples), lengths(normal[None])
        scale = nonzero(sizes + height)
        inside = samples @ self.basis / scale[:, None]
        squares = (sizes / scale) ** 2 - np.vecdot(inside, inside) + (height / scale) ** 2
        if height:
            squares -= 2 * (samples @ (normal / height)) / scale * (height / scale)
        distances: Array = scale * np.sqrt(np.maximum(squares, 0))
        return distances

    def complete(self, samples: Array) -> Array:
        """Fill each row's NaN from the point of the subspace nearest to its other entries."""
        seen = ~np.isnan(samples)
        factors = regress_on_seen(samples - self.offset, seen, self.basis, 1e-8)[0]
        return np.where(seen, samples, self.offset + factors @ self.basis.T)


def fit_subspace(samples: Matrix, rows: Array, *, affine: bool) -> Subspace:
    """Estimate the dimension and basis from the given rows, unmoved by a minority of strays."""
    members = samples[spread_evenly(rows, REFINEMENT_SIZE)].astype(float, copy=False)
    return (_fit_on_used_columns if sp.issparse(members) else _fit_dense)(members, affine)


def _fit_dense(members: Array, affine: bool) -> Subspace:
    """A few long rows have short coordinates in their own span, which their Gram matrix gives."""
    if len(members) > 2 * SAMPLE_SIZE or members.shape[1] <= WIDE:
        return _fit(members, affine, members.shape[1])
    unit = divide_rows(members, sizes := lengths(members))
    squares, vectors = eigh(unit @ unit.T)
    kept = squares >= 1e-10 * squares[-1]
    roots, vectors = np.sqrt(nonzero(squares[kept])), vectors[:, kept]
    short = _fit(sizes[:, None] * vectors * roots, affine, members.shape[1])
    basis, offset = (unit.T @ (vectors / roots @ part) for part in (short.basis, short.offset))
    return Subspace(basis, offset, short.explained_variance_ratio)


def _fit_on_used_columns(members: Matrix, affine: bool) -> Subspace:
    used = np.flatnonzero(np.bincount(np.r_[0, members.indices]))
    narrow = members[:, used]
    if affine:  # Centring fills the used columns, so it is done on few enough members.
        compact = _fit_dense(dense(_spread_rows(narrow, SAMPLE_SIZE)), affine)
    elif narrow.shape[0] <= 2 * SAMPLE_SIZE and narrow.nnz > 0.02 * np.prod(narrow.shape):
        compact = _fit_dense(dense(narrow), affine)
    else:
        compact = _fit(narrow, affine, len(used))
    basis, offset = np.zeros((members.shape[1], compact.dimension)), np.zeros(members.shape[1])
    basis[used], offset[used] = compact.basis, compact.offset
    return Subspace(basis, offset, compact.explained_variance_ratio)


def _spread_rows(members: Matrix, count: int) -> Matrix:
    return members[spread_evenly(np.arange(members.shape[0]), count)]


def _fit(members: Matrix, affine: bool, n_features: int) -> Subspace:
    def centre(typical: Array) -> tuple[Array, Matrix]:
        """The offset, and the members as seen from it, each with the same weight if linear."""
        if not affine:
            return np.zeros(members.shape[1]), divide_rows(members, lengths(members))
        offset = members[typical].mean(axis=0)
        return offset, (members - offset) / nonzero(np.abs(members - offset).max())

    sample = spread_evenly(np.arange(members.shape[0]), SAMPLE_SIZE)
    offset, centred = centre(sample)
    typical = sample[typical_rows(centred[sample])]
    if affine:
        offset, centred = centre(typical)
    axes, shares = principal_axes(centred[typical], None)
    basis = axes[:, : estimate_dimension(shares, len(typical) - affine, n_features, centred=affine)]

    # One step of subspace iteration takes in all the members that are near this first estimate.
    distances = map_rows(Subspace(basis, np.zeros_like(offset), 1).distance, centred)
    near = np.flatnonzero(distances <= STRAY_FACTOR * np.median(distances) + 1e-7)
    if affine:
        offset, centred = centre(near)
    if basis.size:
        basis = svd(centred[near].T @ (centred[near] @ basis))[0]

    moved = members - offset if affine else members
    inside, total = (lengths(lengths(part)[None])[0] for part in (moved @ basis, moved))
    return Subspace(basis, offset, min(1.0, float(inside / total) ** 2) if total else 1.0)


def estimate_dimension(
    shares: Array, n_samples: int, n_features: int, *, centred: bool = False
) -> int:
    """How many squared singular values stand above the noise.

    The threshold of Gavish and Donoho (2014) needs most of them to be noise. A cliff finds the
    subspaces that fill more than half of the space, or of the sample.
    """
    side = min(n_samples, n_features)
    if side < 1 or not shares[0] > 0:
        return 0
    values = np.sqrt(np.pad(shares, (0, side))[:side])
    aspect = side / max(n_samples, n_features)
    factor = np.polyval([0.56, -0.95, 1.82, 1.43], aspect)
    above = int(np.sum(values > factor * np.median(values)))
    steep = (values[:-1] > CLIFF_RATIO * values[1:]) & (values[:-1] > CLIFF_HEIGHT * values[0])
    cliff = np.flatnonzero(steep).max(initial=-1) + 1
    if not above and not cliff:
        if centred and n_features > FEW_FEATURES:  # It is a round cloud about its centre.
            return 0
        # No noise floor is in sight, so keep what holds most of the length.
        above = min(int(np.searchsorted(np.cumsum(shares), 0.9)) + 1, max(1, n_features - 1))
    return int(min(max(above, cliff), MAX_DIMENSION))
