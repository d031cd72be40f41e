"""Classify a sample by how much of it the labelled samples of each class explain."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from cass.coefficients.candidates import N_CANDIDATES, nearest_among
from cass.prepare.means import fill_gaps
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero, unit_rows
from cass.runtime.parallel import blocks
from cass.solvers.gram.solve import GramSolver
from cass.solvers.solution import Solutions
from cass.solvers.stacked import Settings
from cass.views.view import Space

# Problems that are solved together. Their atoms take a few megabytes.
_BLOCK = 256


class Explained(NamedTuple):
    """For each target: 1 − the squared residual that each class leaves, and the solver's record."""

    shares: Array
    gaps: Array
    n_iter: Array


@dataclass(frozen=True)
class Dictionary:
    """The labelled samples in one view: `atoms` of unit length, and their `labels`, from 0.

    `metric` multiplies the view's points. `level` is alpha, as a share of the largest cosine.
    """

    space: Space
    metric: Array
    atoms: Array
    labels: Array
    level: float

    def points(self, block: Matrix) -> Array:
        return unit_rows(self.space(block) @ self.metric)

    def explain(self, targets: Array, settings: Settings, own: Array | None = None) -> Explained:
        """Express each target by its nearest atoms, of which its `own` is not one."""
        count = min(N_CANDIDATES, len(self.atoms) - (own is not None))
        nearest, cosines = nearest_among(
            targets.astype("f4"), self.atoms.astype("f4"), count, own, signed=self.space.signed
        )
        alpha = self.level * nonzero(np.abs(cosines).max(axis=1).astype(float))
        shares = np.zeros((len(targets), self.labels.max() + 1))
        gaps, n_iter = np.zeros((2, len(targets)))
        for rows in blocks(len(targets), _BLOCK):
            atoms, labels = self.atoms[nearest[rows]], self.labels[nearest[rows]]
            solution = express(targets[rows], atoms, alpha[rows], settings)
            # For each atom, what all the atoms of its class add up to.
            sums = ((labels[:, :, None] == labels[:, None]) * solution.coef[:, None]) @ atoms
            gains = np.vecdot(sums, 2 * targets[rows, None] - sums)
            np.put_along_axis(shares[rows], labels, gains, axis=1)
            gaps[rows], n_iter[rows] = solution.relative_gap, solution.n_iter
        return Explained(shares, gaps, n_iter)


def express(targets: Array, atoms: Array, alpha: Array, settings: Settings) -> Solutions:
    """Solve the trace Lasso for each target. `atoms` is targets × atoms × features."""
    n_targets, count, n_features = atoms.shape
    points = np.vstack([targets, atoms.reshape(-1, n_features)])
    indices = n_targets + np.arange(n_targets * count).reshape(n_targets, count)
    return GramSolver(points, alpha, indices, settings)(np.arange(n_targets))


@dataclass(frozen=True)
class ResidualRule:
    """The weighted sum of what dictionaries explain is a class's log-odds. `means` fill gaps."""

    dictionaries: list[Dictionary]
    weights: Array
    means: Array

    def __call__(self, block: Matrix, settings: Settings) -> tuple[Array, Array]:
        """The log-odds of each class, all 0 for a row of gaps, and each row's largest dual gap."""
        seen = np.ones(block.shape[0]) if sp.issparse(block) else ~np.isnan(block).all(axis=1)
        block = fill_gaps(block, self.means)
        parts = [each.explain(each.points(block), settings) for each in self.dictionaries]
        shares, gaps, _ = zip(*parts, strict=True)
        return np.tensordot(self.weights, shares, 1) * seen[:, None], np.max(gaps, axis=0)
