"""Positions after every column is given the same range. It suits scores and bounded measures."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cass.prepare.rows import dense
from cass.runtime.linalg import nonzero
from cass.views.affine import fit_positions
from cass.views.standardised import Scaling
from cass.views.view import FittedView, Study


@dataclass(frozen=True)
class Ranges:
    name: ClassVar[str] = "ranges"
    description: ClassVar[str] = "their values, after scaling every column to the same range"

    def fit(self, study: Study) -> FittedView:
        ranges = dense(study.samples.max(axis=0) - study.samples.min(axis=0))
        scaling = Scaling(nonzero(np.ravel(ranges).astype(float)))
        return fit_positions(study, scaling(study.samples), scaling)
