"""What a person has said of pairs of samples."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components

from cass.runtime.arrays import Array, Matrix

Pairs: TypeAlias = Iterable[Iterable[int]]


@dataclass(frozen=True)
class Hints:
    """`pairs` are n × 2 row numbers, and `same` says whether each belongs in one cluster."""

    pairs: Array = field(default_factory=lambda: np.zeros((0, 2), int))
    same: Array = field(default_factory=lambda: np.zeros(0, bool))

    def __len__(self) -> int:
        return len(self.same)

    def extended(self, together: Pairs, apart: Pairs, n_samples: int) -> "Hints":
        """With these too, and each only once. Raise if they cannot all hold."""
        new = _checked(together, "together", n_samples), _checked(apart, "apart", n_samples)
        same = np.r_[self.same, np.repeat([True, False], [len(pairs) for pairs in new])]
        table = np.unique(np.c_[np.sort(np.vstack([self.pairs, *new])), same], axis=0)
        hints = Hints(table[:, :2], table[:, 2] == 1)
        hints._check()
        return hints

    @property
    def rows(self) -> Array:
        return np.unique(self.pairs)

    @property
    def places(self) -> Array:
        """The pairs, as places among `rows`."""
        return np.searchsorted(self.rows, self.pairs)

    @property
    def groups(self) -> Array:
        """For each of `rows`, a number that it shares with all that must be in its cluster."""
        groups: Array = connected_components(self._joins, directed=False)[1]
        return groups

    def broken_by(self, labels: Array) -> Array:
        """Which hints these labels of `rows` contradict. There may be several sets of labels."""
        first, second = (labels[..., side] for side in self.places.T)
        broken: Array = ((first == second) & (first >= 0)) != self.same
        return broken

    def kept_by(self, labels: Array) -> "Hints":
        """Those that hold for these labels of all the samples."""
        holds = ~self.broken_by(labels[self.rows])
        return Hints(self.pairs[holds], self.same[holds])

    @property
    def _joins(self) -> Matrix:
        ends = self.places[self.same]
        return sp.csr_array((np.ones(len(ends)), tuple(ends.T)), (len(self.rows),) * 2)

    def _check(self) -> None:
        for first, second in self.places[self.broken_by(self.groups)][:1]:
            before, path = breadth_first_order(self._joins, second, directed=False)[1], [first]
            while path[-1] != second:
                path.append(before[path[-1]])
            rows = self.rows[path].tolist()
            chain = ", ".join(map(str, pairwise(rows)))
            why = f"{chain} together" if chain else "a sample is always with itself"
            raise ValueError(
                f"These hints contradict each other: {rows[0], rows[-1]} apart, but {why}."
            )


def _checked(pairs: Pairs, name: str, n_samples: int) -> Array:
    problem = f"{name} must be pairs of row numbers, such as [(3, 17), (4, 9)]"
    try:
        array = np.asarray(pairs if hasattr(pairs, "shape") else [list(pair) for pair in pairs])
    except (TypeError, ValueError):
        raise ValueError(f"{problem}.") from None
    if not array.size:
        return np.zeros((0, 2), int)
    if array.shape[1:] != (2,) or array.dtype.kind not in "iu":
        raise ValueError(f"{problem}.")
    for row in array[(array < 0) | (array >= n_samples)][:1]:
        raise ValueError(f"{name} names row {row}, but the rows are 0 to {n_samples - 1}.")
    return array.astype(int)
