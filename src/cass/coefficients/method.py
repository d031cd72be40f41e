"""What a method receives and returns. It is all that the rest of the pipeline knows of one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cass.coefficients.candidates import N_CANDIDATES, Candidates, find_candidates, nearest_among
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import unit_rows


class Prepared:
    """Distinct samples after projection and whitening, one a row of `points`.

    If they are `signed`, a point's candidates are those of largest cosine, and not |cosine|.
    """

    def __init__(self, points: Array, *, signed: bool = False) -> None:
        self.points, self.signed = points, signed
        self._searches: dict[int, Candidates] = {}

    def candidates(self, count: int) -> Candidates:
        """Each point's nearest others. Methods that ask again share one search."""
        if count not in self._searches:
            self._searches[count] = find_candidates(self.points, count, signed=self.signed)
        return self._searches[count]

    def typical_residual(self) -> float:
        """The median share of a point's length that lies outside the span of its candidates."""
        rows = spread_evenly(np.arange(len(self.points)), 30)
        unit, count = unit_rows(self.points).astype("f4"), min(N_CANDIDATES, len(self.points) - 1)
        nearest = nearest_among(unit[rows], unit, count, rows, signed=self.signed)[0]
        atoms, targets = unit_rows(self.points[nearest]), unit_rows(self.points[rows])[:, :, None]
        fitted = atoms.mT @ np.linalg.solve(
            atoms @ atoms.mT + 1e-12 * np.eye(count), atoms @ targets
        )
        return float(np.median(np.linalg.norm(targets - fitted, axis=1)))


@dataclass(frozen=True)
class Coefficients:
    """Row i of the n × n `matrix` expresses point i.

    `alpha` is the penalty that was used and `gap` the relative duality gap, each one number or one
    for each point. The last two describe the search for candidates, if there was one.
    """

    matrix: Matrix
    alpha: float | Array | None = None
    gap: float | Array = 0.0
    n_iter: int = 1
    n_candidates: int | None = None
    recall: float = 1.0


# The second argument is one of the method's own penalty levels.
Method = Callable[[Prepared, float], Coefficients]
