"""Samples as directions through the origin, where the sign does not count: the paper's geometry."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from cass.prepare.copies import Copies
from cass.prepare.lines import reopen_lines
from cass.prepare.projection import Lift, Projection
from cass.prepare.rows import map_rows
from cass.runtime.arrays import Array
from cass.views.view import N_DIRECTIONS, FittedView, Space, Study

# Faces do best at the first, where lighting loses its weight, and digits at the second.
WHITENINGS = (1e-3, 5e-2)

# "auto" leaves room for ten directions a cluster, up to this many, which keeps the search quick.
MAX_DIRECTIONS = 300


@dataclass(frozen=True)
class Linear:
    """With `affine`, a constant is appended first, which makes affine subspaces linear.

    With `entrywise`, the points are turned back into the samples' own features.
    """

    whitening: float | None
    n_components: int | Literal["auto"] | None = "auto"
    affine: bool = False
    normalize: bool = True
    entrywise: bool = False
    prior: float = 1.0
    name: ClassVar[str] = "linear"

    @property
    def description(self) -> str:
        if self.affine:
            return "the flat subspaces that they lie near"
        return "their directions through the origin"

    def fit(self, study: Study) -> FittedView:
        copies, projection, coordinates = self.axes(study)
        points = projection.whiten(coordinates[copies.distinct], self.whitening)
        space = Space(projection, self.whitening)
        solver_points = points @ projection.axes.T if self.entrywise else None
        return FittedView(space, copies, points, solver_points, self.prior)

    def axes(self, study: Study) -> tuple[Copies, Projection, Array]:
        """The copies, the leading directions and the coordinates, which all whitenings share."""

        def fit() -> tuple[Copies, Projection, Array]:
            samples = study.samples
            rows, count = np.arange(samples.shape[0]), self.n_components
            lift = Lift.fit(samples, rows, affine=self.affine, normalize=self.normalize)
            copies = reopen_lines(samples, study.copies(samples, lift), lift)
            if count == "auto":
                count = min(max(10 * (study.n_clusters or 0), N_DIRECTIONS), MAX_DIRECTIONS)
            rough = self.n_components == "auto"
            projection = Projection.fit(samples, copies.distinct, lift, count, rough)
            return (
                copies,
                projection,
                map_rows(lambda block: lift(block) @ projection.axes, samples),
            )

        return study.shared((self.n_components, self.affine, self.normalize), fit)
