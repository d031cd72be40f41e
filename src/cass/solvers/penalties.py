"""The trace Lasso Ω(w) = ‖X Diag(w)‖_*, majorised by a quadratic.

For every S ≻ 0, Ω(w) ≤ ½ Σ weights_i w_i² + ½ tr S with weights_i = x_iᵀ S⁻¹ x_i, and the best S
is (X Diag(w²) Xᵀ)^½. Each class keeps S as an orthogonal basis and the `scales` along it. They
differ in how they move that basis towards the eigenvectors. Any basis gives valid bounds.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import eigh, nonzero, svd
from cass.solvers import certificate
from cass.solvers.batch import Batch
from cass.solvers.dictionaries import Shared, Stacked
from cass.solvers.kernels import excess_over_one, jacobi_sweeps

# ‖M‖² − 1 is located between tol/16 and this ceiling in 7 halvings: to 10 % at tol = 1e-3.
_EXCESS_CEILING = 16.0
_BISECTIONS = 7

# Stands for the arrays that `reweight` sets, and which nothing reads before it has run.
_UNSET = cast(Array, None)


@dataclass
class Penalty(Batch, ABC):
    """The penalty of a batch of problems."""

    scales: Array = field(default=_UNSET, kw_only=True)

    @abstractmethod
    def reweight(self, magnitudes: Array) -> Array:
        """Fit S to coefficients of these magnitudes, and return the weights."""

    @abstractmethod
    def estimate_dual_norm(self, ratios: Array, tol: float) -> Array:
        """‖S⁻¹ X Diag(ratios)‖₂, cheaply, to be trusted near 1 only."""

    @abstractmethod
    def certify(self, coef: Array, correlations: Array) -> tuple[Array, Array]:
        """Ω(coef), and a proven upper bound of Ω*(correlations), in float64."""


@dataclass
class _Rotated(Penalty):
    """Keeps each problem's atoms in the basis of its S, so small scales keep their precision."""

    atoms: Array

    @abstractmethod
    def _rotate(self, magnitudes: Array) -> None:
        """Turn `atoms` so that the rows of X Diag(magnitudes) are nearer to orthogonal."""

    def reweight(self, magnitudes: Array) -> Array:
        self._rotate(magnitudes)
        squares = Stacked(self.atoms**2)
        scales = np.sqrt(squares.combine(magnitudes**2))
        self.scales = nonzero(scales + np.finfo(float).eps * scales.max(axis=1, keepdims=True))
        return nonzero(squares.correlate(1 / self.scales))

    def certify(self, coef: Array, correlations: Array) -> tuple[Array, Array]:
        return certificate.certify(self.atoms, self.scales, coef, correlations)


@dataclass
class Decomposed(_Rotated):
    """A full decomposition a step, for single or large problems.

    The SVD resolves coefficients down to 1e-16 of the largest. Without `precise`, eigenvectors
    resolve them to 1e-8 in half the time.
    """

    precise: bool = True
    magnitudes: Array = _UNSET

    def _rotate(self, magnitudes: Array) -> None:
        self.magnitudes = magnitudes
        scaled = self.atoms * magnitudes[:, None, :]
        vectors = svd(scaled)[0] if self.precise else eigh(scaled @ scaled.mT)[1][:, :, ::-1].copy()
        self.atoms = vectors.mT @ self.atoms

    def estimate_dual_norm(self, ratios: Array, tol: float) -> Array:
        # With the best S, S⁻¹ X Diag(magnitudes) has orthonormal rows.
        largest: Array = np.abs(ratios / self.magnitudes).max(axis=1)
        return largest


@dataclass
class Swept(_Rotated):
    """One Jacobi sweep a step, for many small problems with dictionaries of their own."""

    def _rotate(self, magnitudes: Array) -> None:
        jacobi_sweeps(Stacked(self.atoms).scatter(magnitudes**2), self.atoms, 1)

    def estimate_dual_norm(self, ratios: Array, tol: float) -> Array:
        return _spectral_norm(Stacked(self.atoms).scatter(ratios**2), self.scales, tol)


@dataclass
class SharedSwept(Penalty):
    """One Jacobi sweep a step, for problems that share a dictionary. Works in float32 too."""

    dictionary: Shared
    bases: Array

    def reweight(self, magnitudes: Array) -> Array:
        squares = jacobi_sweeps(self._rotated_scatter(magnitudes), self.bases, 1)
        rounding = np.finfo(squares.dtype).eps * squares.max(axis=1, keepdims=True)
        self.scales = np.sqrt(np.maximum(squares, rounding))
        inverse = self.bases.mT @ (self.bases / self.scales[:, :, None])
        return nonzero(self.dictionary.quadratic_forms(inverse))

    def estimate_dual_norm(self, ratios: Array, tol: float) -> Array:
        return _spectral_norm(self._rotated_scatter(ratios), self.scales, tol)

    def certify(self, coef: Array, correlations: Array) -> tuple[Array, Array]:
        exact = replace(self.dictionary, dtype=float)
        return certificate.certify_shared(exact, self.bases, self.scales, coef, correlations)

    def _rotated_scatter(self, factors: Array) -> Array:
        rotated: Array = self.bases @ self.dictionary.scatter(factors**2) @ self.bases.mT
        return rotated


def _spectral_norm(scatter: Array, scales: Array, tol: float) -> Array:
    """‖M‖₂ for M Mᵀ = S⁻¹ scatter S⁻¹, or 1 if it is less."""
    scatter /= scales[:, :, None]
    scatter /= scales[:, None, :]
    norms: Array = np.sqrt(1 + excess_over_one(scatter, tol / 16, _EXCESS_CEILING, _BISECTIONS))
    return norms
