"""Samples as directions from their mean direction. It suits embeddings, terms and genes."""

from dataclasses import dataclass

from cass.prepare.centring import Centring
from cass.views.linear import Linear
from cass.views.view import N_DIRECTIONS, FittedView, Space, Study

WHITENING = 1e-2

# In fewer dimensions, scaling to unit length leaves too little, and makes clusters of any data.
LEAST_RANK = 4


@dataclass(frozen=True)
class Centred:
    """With `leading`, only the few strongest directions are kept, and they are not whitened."""

    leading: bool = False

    @property
    def name(self) -> str:
        return "leading" if self.leading else "centred"

    @property
    def description(self) -> str:
        if self.leading:
            return "the few strongest ways in which they differ from the mean"
        return "all the ways in which they differ from the mean"

    def fit(self, study: Study) -> FittedView | None:
        _, projection, coordinates = Linear(None).axes(study)
        if len(projection.shares) < LEAST_RANK:
            return None
        coordinates = projection.whiten(coordinates, None)
        count = study.n_directions(10 if self.leading else N_DIRECTIONS)
        centring = Centring.fit(coordinates, count, None if self.leading else WHITENING)
        return study.centred_view(Space(projection, centring=centring), coordinates)
