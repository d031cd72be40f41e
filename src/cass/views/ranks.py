"""Positions by rank within each column. It suits columns with long tails or stray values."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.stats import rankdata

from cass.prepare.rows import dense, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.views.affine import fit_positions
from cass.views.view import FittedView, Study

N_KNOTS = 128


@dataclass(frozen=True)
class Ranks:
    """Interpolates between `knots`, a rising row of values for each column, and their `levels`."""

    knots: Array
    levels: Array

    @classmethod
    def fit(cls, samples: Matrix) -> "Ranks":
        rows = dense(samples[spread_evenly(np.arange(samples.shape[0]), 5_000)])
        places = np.linspace(0, len(rows) - 1, min(N_KNOTS, len(rows))).astype(int)
        knots = np.sort(rows.T.astype(float))[:, places]
        return cls(knots, rankdata(knots, axis=1) / len(places))

    def __call__(self, block: Matrix) -> Array:
        return np.column_stack([*map(np.interp, dense(block).T, self.knots, self.levels)])


@dataclass(frozen=True)
class Ranked:
    name: ClassVar[str] = "ranks"
    description: ClassVar[str] = "how they rank in each column"

    def fit(self, study: Study) -> FittedView:
        ranks = Ranks.fit(study.samples)
        return fit_positions(study, ranks(study.samples), ranks)
