"""Samples as positions, so that lengths and distances count. It suits measurements and spectra."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cass.prepare.centring import Centring
from cass.prepare.projection import Lift
from cass.runtime.arrays import Matrix
from cass.views.view import Features, FittedView, Space, Study, project


@dataclass(frozen=True)
class Affine:
    name: ClassVar[str] = "affine"
    description: ClassVar[str] = "their positions, in the units given"

    def fit(self, study: Study) -> FittedView:
        return fit_positions(study, study.samples)


def fit_positions(study: Study, values: Matrix, features: Features | None = None) -> FittedView:
    """The affine view of `values`, which `features` made of the samples."""
    lift = Lift.fit(values, np.arange(values.shape[0]), affine=True, normalize=False)
    projection, coordinates = project(values, lift, study.n_directions() + 1)
    centring = Centring.fit(coordinates, study.n_directions(), affine=True)
    return study.centred_view(Space(projection, None, features, centring), coordinates)
