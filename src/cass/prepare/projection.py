"""Bring samples to unit length, project them on their leading directions, and whiten them."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from sklearn.utils.extmath import randomized_svd

from cass.prepare.rows import dense, divide_rows, lengths, map_rows, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import eigh, nonzero, unit_rows
from cass.runtime.memory import check_fits
from cass.runtime.parallel import map_blocks

# Leading directions are estimated from at most this many samples.
MAX_SAMPLE = 50_000
ROUGH_SAMPLE = 5_000

# With more rows and more columns than this, a randomised SVD is quicker than the exact one.
MAX_EXACT_SIDE = 2_000
MAX_EXACT_SIDE_IF_ROUGH = 400


@dataclass(frozen=True)
class Lift:
    """Turns samples into vectors whose direction alone says which subspace they are in.

    For affine subspaces it subtracts `centre` and appends the constant `radius`.
    """

    normalize: bool
    centre: Array | None = None
    radius: float = 0.0

    @classmethod
    def fit(cls, samples: Matrix, rows: Array, *, affine: bool, normalize: bool) -> "Lift":
        if not affine:
            return cls(normalize)
        # Centring would make sparse samples dense. Any centre gives the same affine subspaces.
        centre = np.zeros(samples.shape[1])
        if not sp.issparse(samples):
            centre = samples.mean(axis=0, dtype=float, where=_mask(rows, len(samples))[:, None])
        distances = map_rows(lambda block: lengths(cls(False, centre)(block)), samples, rows)
        return cls(normalize, centre, float(lengths(distances[None])[0] / len(rows) ** 0.5) or 1.0)

    def __call__(self, samples: Matrix) -> Matrix:
        lifted = self.unscaled(samples)
        return divide_rows(lifted, lengths(lifted)) if self.normalize else lifted

    def unscaled(self, samples: Matrix) -> Matrix:
        if self.centre is not None:
            constant = np.full((samples.shape[0], 1), self.radius)
            if sp.issparse(samples) and not self.centre.any():
                samples = sp.hstack([samples, sp.csr_array(constant)], format="csr")
            else:
                samples = np.hstack([dense(samples) - self.centre, constant])
        return samples


@dataclass(frozen=True)
class Projection:
    """PCA without centring. `shares` is each axis's share of the total squared length."""

    lift: Lift
    axes: Array
    shares: Array

    @classmethod
    def fit(
        cls, samples: Matrix, rows: Array, lift: Lift, count: int | None, rough: bool = False
    ) -> "Projection":
        """Find `count` axes, or all of them for None. If `rough`, the last ones may be inexact."""
        if count is not None:
            rows = spread_evenly(rows, max(ROUGH_SAMPLE, 20 * count) if rough else MAX_SAMPLE)
        lifted = lift(samples[rows].astype(float, copy=False))
        return cls(lift, *principal_axes(lifted, count, rough))

    def __call__(self, samples: Matrix, whitening: float | None) -> Array:
        """Project, and shrink the axes whose share exceeds `whitening` to about that share."""
        return self.whiten(self.lift(samples) @ self.axes, whitening)

    def whiten(self, coordinates: Array, whitening: float | None) -> Array:
        if whitening is not None:
            coordinates = coordinates / np.sqrt(1 + self.shares / whitening)
        return unit_rows(coordinates) if self.lift.normalize else coordinates


def principal_axes(samples: Matrix, count: int | None, rough: bool = False) -> tuple[Array, Array]:
    """The leading right singular vectors as columns, and their squared singular values' shares.

    Directions that hold nothing but rounding are left out. Sparse samples stay sparse.
    """
    n_samples, n_features = samples.shape
    side = min(samples.shape)
    scale = nonzero(lengths(lengths(samples)[None]))[0]
    if count is not None and rough and side > max(MAX_EXACT_SIDE_IF_ROUGH, 2 * count):
        return _rough_axes(samples, scale, count)
    samples = samples / scale
    if count is not None and side > max(MAX_EXACT_SIDE, 4 * count):
        _, values, axes = randomized_svd(samples, count, n_iter=4, random_state=0)
        shares, vectors = values**2, axes.T
    else:
        check_fits(
            8 * (4 * side**2 + n_features * min(side, count or side)),
            f"Keeping every direction of {n_samples:,} × {n_features:,} samples",
            "Set n_components (--n-components) to a few hundred.",
        )
        gram = samples.T @ samples if n_features == side else samples @ samples.T
        shares, vectors = eigh(dense(gram))
        shares, vectors = shares[::-1][:count], vectors[:, ::-1][:, :count]
    rank = max(1, np.count_nonzero(shares > max(side, 100) * np.finfo(float).eps * shares[0]))
    shares, vectors = shares[:rank], np.ascontiguousarray(vectors[:, :rank])
    if len(vectors) != n_features:
        vectors = samples.T @ (vectors / np.sqrt(nonzero(shares)))
    return vectors, shares


def _rough_axes(samples: Matrix, scale: float, count: int) -> tuple[Array, Array]:
    """A few steps of subspace iteration in float32, on the shorter side of the samples."""
    if sp.issparse(samples):
        samples = (samples / scale).astype(np.float32)
    else:
        samples = np.divide(
            samples, scale, out=np.empty(samples.shape, np.float32), casting="unsafe"
        )
    tall = samples if samples.shape[0] >= samples.shape[1] else samples.T
    start = np.random.default_rng(0).standard_normal((tall.shape[1], count + 20), np.float32)
    for _ in range(2):
        parts = map_blocks(lambda part: tall.T @ (tall @ part), np.array_split(start, 2, axis=1))
        start = scipy.linalg.lu(np.hstack(parts), permute_l=True, check_finite=False)[0]
    basis = scipy.linalg.qr(start, mode="economic", check_finite=False)[0]
    image = (tall @ basis).astype(float)
    shares, turn = eigh(image.T @ image)
    kept = np.flatnonzero(shares > 1e-10 * shares[-1])[::-1][:count]
    shares, turn = shares[kept], turn[:, kept]
    return basis @ turn if tall is samples else image @ (turn / np.sqrt(shares)), shares


def _mask(rows: Array, count: int) -> Array:
    mask = np.zeros(count, bool)
    mask[rows] = True
    return mask
