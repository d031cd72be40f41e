"""The pixels of a cube together with their neighbours, which mostly share their material."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cass.prepare.smoothing import Smoothing
from cass.prepare.source import Source
from cass.runtime.arrays import Array
from cass.runtime.checks import check_count
from cass.views.affine import see_positions
from cass.views.view import Sight, Study, View

# How unlike two pixels may be and still be averaged, in typical distances between neighbours.
TOLERANCES = {"neighbours": 1.0, "regions": 3.0}


def cube_views(shape: Sequence[int]) -> list[View | str]:
    """The `views` for samples that are the pixels of a scene: smoothed, beside the usual views.

    Parameters
    ----------
    shape
        (height, width), or the cube's whole shape. The samples are all its pixels, row by row.
    """
    if np.ndim(shape) != 1 or len(shape) not in (2, 3):
        raise ValueError(f"shape must be (height, width) or with bands; got {shape!r}.")
    for length in shape:
        check_count(length, "Each length of shape")
    return [*(Neighbourhoods((int(shape[0]), int(shape[1])), name) for name in TOLERANCES), "auto"]


@dataclass(frozen=True)
class Neighbourhoods:
    """It needs the whole scene, and not only the samples of a study, so `survey` comes first."""

    shape: tuple[int, int]
    name: str
    smoothing: Smoothing | None = field(default=None, repr=False)
    smoothed: Array | None = field(default=None, repr=False)

    @property
    def description(self) -> str:
        return f"their spectra, averaged over similar pixels nearby ({self.name})"

    def survey(self, source: Source) -> "Neighbourhoods":
        if source.shape[0] != (n_pixels := self.shape[0] * self.shape[1]):
            raise ValueError(
                f"A scene of shape {self.shape} has {n_pixels:,} pixels, but there are "
                f"{source.shape[0]:,} samples. Give every pixel, with NaN where there are no data."
            )
        smoothing = Smoothing.fit(source, self.shape, TOLERANCES[self.name])
        return replace(self, smoothing=smoothing, smoothed=smoothing(source, self.shape))

    def see(self, study: Study) -> Sight:
        assert self.smoothed is not None
        return see_positions(study, self.smoothed[study.rows].astype(float), None, self.smoothing)
