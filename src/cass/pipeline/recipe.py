"""The settings of a run."""

from dataclasses import dataclass
from typing import Literal

from cass.coefficients.method import Method
from cass.views.choice import LinearSettings
from cass.views.view import View

# Few links keep subspaces apart where they meet, and many keep a noisy cluster together. A view
# that gives the same cut from both is stable.
LINK_COUNTS = (24, 6)


@dataclass(frozen=True)
class Recipe:
    """A method and the shared parameters, as `CASS` documents them, with None for an open choice.

    An open `n_clusters` is chosen within `bounds`. `levels` are the penalty levels that `method`
    may be called with. The first is used in every view, and the others only on clean data. With
    `as_given`, samples are neither scaled nor weighted for their kind. `signed_prior` is for the
    views in which the sign counts.
    """

    method: Method
    levels: tuple[float, ...]
    n_clusters: int | None
    bounds: tuple[int, int] | None
    views: tuple[str | View, ...]
    linear: LinearSettings
    as_given: bool
    affinity: int | str | None
    outliers: float | Literal["auto"] | None
    max_samples: int
    robust: bool
    seed: int
    signed_prior: float

    @property
    def is_rival(self) -> bool:
        return self.signed_prior < 1

    @property
    def rules(self) -> tuple[str | int, ...]:
        return LINK_COUNTS if self.affinity is None else (self.affinity,)
