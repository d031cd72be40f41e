"""Carry results for the distinct samples back to every input row."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.coefficients.method import Coefficients
from cass.prepare.copies import Copies
from cass.runtime.arrays import Array, Matrix
from cass.runtime.memory import check_fits


@dataclass(frozen=True)
class Expansion:
    """The graph of the view that decided. Each property has a row for every input row.

    `rows` are the fitted ones, and `places` gives for every row the one of them that it equals.
    """

    rows: Array
    places: Array
    copies: Copies
    coefficients: Coefficients
    links: Matrix
    coordinates: Array
    gaps: Array

    @property
    def representation(self) -> Matrix:
        return expand_coefficients(self.coefficients.matrix, self._copies)

    @property
    def affinity_matrix(self) -> Matrix:
        return expand_graph(self.links, self._copies)

    @property
    def embedding(self) -> Array:
        return expand_rows(self.coordinates[self.copies.group], self.places)

    @property
    def dual_gap(self) -> Array:
        return expand_rows(self.gaps, self.places)

    @property
    def alpha(self) -> float | Array | None:
        alpha = self.coefficients.alpha
        if not isinstance(alpha, np.ndarray):
            return alpha
        return expand_rows(alpha[self.copies.group], self.places)

    @property
    def _copies(self) -> Copies:
        return self.copies.within(self.rows, self.places)


def expand_rows(values: Array, group: Array) -> Array:
    """Row i gets `values[group[i]]`, or zeros if its group is -1."""
    expanded = np.zeros((len(group), *values.shape[1:]), values.dtype)
    rows = np.flatnonzero(group >= 0)
    expanded[rows] = values[group[rows]]
    return expanded


def expand_coefficients(matrix: Matrix, copies: Copies) -> Matrix:
    """A copy is expressed like the sample that stands for it, and is used to express no other."""
    rows = np.flatnonzero(copies.group >= 0)
    return _place(matrix, copies, rows, copies.sign[rows].astype(float))


def expand_graph(graph: Matrix, copies: Copies) -> Matrix:
    """Hang the copies on the sample that stands for them, as firmly in all as its other links."""
    placed = _place(graph, copies, copies.distinct, np.ones(len(copies.distinct)))
    hung = np.setdiff1d(np.flatnonzero(copies.group >= 0), copies.distinct, assume_unique=True)
    if not len(hung):
        return placed
    groups = copies.group[hung]
    weights = np.maximum(graph.sum(axis=1), 1e-12)[groups] / np.bincount(groups)[groups]
    links = sp.csr_array((weights, (hung, copies.distinct[groups])), placed.shape)
    return placed + (links + links.T)


def _place(matrix: Matrix, copies: Copies, rows: Array, factors: Array) -> Matrix:
    size, groups = len(copies.group), copies.group[rows]
    if not sp.issparse(matrix):
        check_fits(24 * size**2, f"A dense matrix for {size:,} samples")
        placed = np.zeros((size, size))
        placed[np.ix_(rows, copies.distinct)] = factors[:, None] * matrix[groups]
        return placed
    width = matrix.indices.dtype
    columns = copies.distinct.astype(width)[matrix.indices]
    renamed = sp.csr_array((matrix.data, columns, matrix.indptr), (matrix.shape[0], size))
    selection = sp.csr_array(
        (factors, (rows.astype(width), groups.astype(width))), renamed.shape[::-1]
    )
    placed = selection @ renamed
    placed.sort_indices()
    return placed
