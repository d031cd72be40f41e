"""The three data terms. Each minimises itself plus (alpha/2) Σ weights_i w_i².

A step returns the coefficients w and a dual vector v with Xᵀv = alpha · weights ∘ w.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero
from cass.solvers.batch import Batch
from cass.solvers.dictionaries import Dictionaries, Stacked
from cass.solvers.kernels import cholesky_solve, suits_lanes

LOSSES = ("squared", "absolute", "exact")

# The exact problem counts a residual of this length, for a target of length 1, as rounding.
FEASIBLE = 1e-9


@dataclass
class Loss(Batch, ABC):
    """The data term of a batch of problems."""

    design: Dictionaries
    targets: Array
    alpha: Array

    @abstractmethod
    def step(self, weights: Array) -> tuple[Array, Array]:
        """Solve the weighted ridge problem."""

    @abstractmethod
    def value(self, coef: Array) -> Array:
        """The data term at `coef`."""

    @abstractmethod
    def lower_bound(self, dual: Array, dual_norm: Array) -> Array:
        """The dual objective at the best feasible multiple of v, if Ω*(Xᵀv) ≤ alpha dual_norm."""

    def dual_at(self, coef: Array) -> Array:
        """The dual vector that would belong to `coef` if it were optimal."""
        return self.residual(coef)

    def reweight(self, coef: Array, smoothing: Array) -> None:
        """Majorise the data term at `coef`, if it is not a quadratic already."""

    def curvature(self) -> Array | float:
        """Smoothing by ε adds about ε² curvature / 2 to the data term."""
        return 0

    def residual(self, coef: Array) -> Array:
        return self.targets - self.design.combine(coef)

    def _step_in_features(self, weights: Array, slack: Array) -> tuple[Array, Array]:
        """Through a d × d system: (X Diag(1/weights) Xᵀ + Diag(slack)) a = y."""
        multipliers = _solve(self.design.scatter(1 / weights), slack, self.targets)
        return self.design.correlate(multipliers) / weights, self.alpha[:, None] * multipliers

    def _tall_atoms(self) -> Array | None:
        """The stacked matrices, if their m × m systems are the smaller ones."""
        if isinstance(self.design, Stacked) and self.design.atoms.shape[2] <= self.targets.shape[1]:
            return self.design.atoms
        return None


@dataclass
class Squared(Loss):
    """½ ‖y − Xw‖²"""

    gram: Array | None = None

    def step(self, weights: Array) -> tuple[Array, Array]:
        if (atoms := self._tall_atoms()) is None:
            return self._step_in_features(weights, self.alpha[:, None])
        if self.gram is None:
            self.gram = atoms.mT @ atoms
        ridge = self.alpha[:, None] * weights
        coef = _solve(self.gram.copy(), ridge, self.design.correlate(self.targets))
        return coef, self.residual(coef)

    def value(self, coef: Array) -> Array:
        residual = self.residual(coef)
        misfit: Array = np.vecdot(residual, residual) / 2
        return misfit

    def lower_bound(self, dual: Array, dual_norm: Array) -> Array:
        linear, quadratic = np.vecdot(self.targets, dual), np.vecdot(dual, dual)
        best = np.maximum(linear, 0) / nonzero(quadratic)
        scale = best / np.maximum(1, best * dual_norm)
        bound: Array = scale * linear - scale**2 * quadratic / 2
        return bound


@dataclass
class Absolute(Loss):
    """‖y − Xw‖₁, majorised by Σ residual_j² / (2 spread_j)."""

    spread: Array | None = None

    def step(self, weights: Array) -> tuple[Array, Array]:
        spread = self.spread
        if spread is None:  # the size of an entry of a unit vector
            spread = np.full_like(self.targets, self.targets.shape[1] ** -0.5)
        if (atoms := self._tall_atoms()) is None:
            return self._step_in_features(weights, self.alpha[:, None] * spread)
        gram, ridge = Stacked(atoms.mT).scatter(1 / spread), self.alpha[:, None] * weights
        coef = _solve(gram.copy(), ridge, self.design.correlate(self.targets / spread))
        dual = self.residual(coef) / spread
        # A tiny spread magnifies the residual's rounding. Refine both, without recomputing it.
        error = _solve(gram, ridge, self.design.correlate(dual) - ridge * coef)
        return coef + error, dual - self.design.combine(error) / spread

    def value(self, coef: Array) -> Array:
        misfit: Array = np.abs(self.residual(coef)).sum(axis=1)
        return misfit

    def lower_bound(self, dual: Array, dual_norm: Array) -> Array:
        excess = np.maximum(dual_norm, np.abs(dual).max(axis=1))
        bound: Array = np.vecdot(self.targets, dual) / nonzero(excess)
        return bound

    def dual_at(self, coef: Array) -> Array:
        return np.sign(self.residual(coef))

    def reweight(self, coef: Array, smoothing: Array) -> None:
        self.spread = np.sqrt(self.residual(coef) ** 2 + smoothing[:, None] ** 2)

    def curvature(self) -> Array | float:
        return 0 if self.spread is None else (1 / self.spread).sum(axis=1)


@dataclass
class Exact(Loss):
    """The constraint y = Xw, restated so that X has orthonormal rows, or zero where `vacant`."""

    vacant: Array

    def step(self, weights: Array) -> tuple[Array, Array]:
        return self._step_in_features(weights, self.vacant)

    def value(self, coef: Array) -> Array:
        return np.where(np.linalg.norm(self.residual(coef), axis=1) <= FEASIBLE, 0, np.inf)

    def lower_bound(self, dual: Array, dual_norm: Array) -> Array:
        bound: Array = np.vecdot(self.targets, dual) / nonzero(dual_norm)
        return bound


def _solve(matrices: Array, shift: Array, right_sides: Array) -> Array:
    """Solve (matrices + Diag(shift)) x = right_sides. Overwrites `matrices`."""
    np.einsum("bii->bi", matrices)[...] += shift
    if suits_lanes(matrices):
        return cholesky_solve(matrices, np.ascontiguousarray(right_sides, matrices.dtype))
    try:
        return np.linalg.solve(matrices, right_sides[:, :, None])[:, :, 0]
    except np.linalg.LinAlgError:
        return (np.linalg.pinv(matrices, hermitian=True) @ right_sides[:, :, None])[:, :, 0]
