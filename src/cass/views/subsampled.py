"""A view that is fitted once, on a whole study, and shows a pilot only some of its points."""

from dataclasses import dataclass, replace

import numpy as np

from cass.prepare.copies import Copies
from cass.runtime.arrays import Array
from cass.views.view import FittedView, Study, View


@dataclass(frozen=True, eq=False)
class Subsampled:
    """It serves the study `whole`, and the study of its rows `pilot`."""

    view: View
    whole: Study
    pilot: Array

    @property
    def name(self) -> str:
        return self.view.name

    @property
    def description(self) -> str:
        return self.view.description

    def fit(self, study: Study) -> FittedView | None:
        fitted = self.whole.fitted(self.view)
        if fitted is None or len(study.rows) == len(self.whole.rows):
            return fitted
        nodes, firsts, group = np.unique(
            fitted.copies.group[self.pilot], return_index=True, return_inverse=True
        )
        for_solver = None if fitted.solver_points is None else fitted.solver_points[nodes]
        copies = Copies(firsts, group, fitted.copies.sign[self.pilot])
        return replace(fitted, copies=copies, points=fitted.points[nodes], solver_points=for_solver)
