"""The matrices X of a batch of problems: one for each problem, or one that all share."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from cass.runtime.arrays import Array
from cass.solvers import products
from cass.solvers.batch import Batch


@dataclass
class Stacked(Batch):
    """Each problem has its own matrix. `atoms` is problems × d × m."""

    atoms: Array

    def combine(self, coef: Array) -> Array:
        """X w"""
        return (self.atoms @ coef[:, :, None])[:, :, 0]

    def correlate(self, vectors: Array) -> Array:
        """Xᵀ v"""
        return (vectors[:, None, :] @ self.atoms)[:, 0, :]

    def scatter(self, weights: Array) -> Array:
        """X Diag(weights) Xᵀ, for weights ≥ 0"""
        scaled = self.atoms * np.sqrt(weights)[:, None, :]
        scatter: Array = scaled @ scaled.mT
        return scatter


class SharedAtoms:
    """One d × m matrix, and its padded copies for the kernels in both precisions."""

    def __init__(self, atoms: Array) -> None:
        self.exact = atoms
        padded = np.pad(atoms, [(0, -length % products.TILE) for length in atoms.shape])
        self.padded = {np.dtype(kind): np.ascontiguousarray(padded, kind) for kind in "fd"}


@dataclass
class Shared(Batch):
    """All problems use one matrix, and each leaves out the columns that `usable` sets to 0."""

    atoms: SharedAtoms
    usable: Array
    dtype: type[float | np.floating] = float  # of the d × d matrices

    def combine(self, coef: Array) -> Array:
        """X w"""
        return coef @ self.atoms.exact.T

    def correlate(self, vectors: Array) -> Array:
        """Xᵀ v"""
        correlations: Array = vectors @ self.atoms.exact * self.usable
        return correlations

    def scatter(self, weights: Array) -> Array:
        """X Diag(weights) Xᵀ"""
        padded = self.atoms.padded[np.dtype(self.dtype)]
        weights = (weights * self.usable).astype(padded.dtype)
        return products.scatter(padded, weights[:, None, :], len(self.atoms.exact))

    def quadratic_forms(self, matrices: Array) -> Array:
        """diag(Xᵀ P X), for symmetric P"""
        padded = self.atoms.padded[matrices.dtype]
        return products.quadratic_forms(padded, matrices)[:, : self.usable.shape[1]]


Dictionaries: TypeAlias = Stacked | Shared
