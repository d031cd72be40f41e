"""The pixels of a cube together with their neighbours, which mostly share their material."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from cass.prepare.smoothing import Smoothing
from cass.prepare.source import Source
from cass.runtime.arrays import Array, Matrix
from cass.runtime.checks import check_count
from cass.views.affine import Affine
from cass.views.linear import Linear
from cass.views.subsampled import Subsampled
from cass.views.view import FittedView, Study, View

# How unlike two pixels may be and still be averaged, in typical distances between neighbours.
# These and the whitenings were chosen on Salinas-A, Samson and a crop of Indian Pines.
TOLERANCES = {"neighbours": 1.5, "regions": 3.0}
WHITENINGS = (1e-3, 1e-2)

# Positions and single pixels give very stable cuts, which would outvote better ones. With this
# prior they decide only where their clusters are clear.
LESSER_PRIOR = 0.05

# Smoothed pixels are most like those beside them, so a graph of them all falls into fields, and
# cannot tell which fields are of one material. max_samples="auto" therefore takes only this many.
SCENE_SAMPLES = 1_000


def cube_views(shape: Sequence[int]) -> list[View | str]:
    """The `views` for the pixels of a scene: each is averaged with similar neighbours.

    Parameters
    ----------
    shape
        (height, width), or the cube's whole shape. The samples are all its pixels, row by row.

    Examples
    --------
    >>> import cass
    >>> import numpy as np
    >>> cube = np.random.default_rng(0).normal(1, 0.2, (20, 20, 8))
    >>> cube[:, 10:, :4] += 1
    >>> model = cass.CASS(2, views=cass.cube_views(cube.shape), random_state=0).fit(cube)
    >>> model.labels_.reshape(20, 20)[0, [0, 19]].tolist()
    [0, 1]
    """
    if np.ndim(shape) != 1 or len(shape) not in (2, 3):
        raise ValueError(f"shape must be (height, width) or with bands; got {shape!r}.")
    for length in shape:
        check_count(length, "Each length of shape")
    size = int(shape[0]), int(shape[1])
    flat = [
        Neighbourhoods(size, name, whitening) for name in TOLERANCES for whitening in WHITENINGS
    ]
    return [
        *flat,
        Neighbourhoods(size, "neighbours", None),
        Linear(WHITENINGS[1], prior=LESSER_PRIOR),
    ]


@dataclass(frozen=True)
class Neighbourhoods:
    """It needs the whole scene, and not only the samples of a study, so `survey` comes first.

    The smoothed spectra are seen as lying near flat subspaces, or with no `whitening` as positions.
    """

    shape: tuple[int, int]
    name: str
    whitening: float | None
    smoothing: Smoothing | None = field(default=None, repr=False)
    smoothed: Array | None = field(default=None, repr=False)

    @property
    def description(self) -> str:
        return f"their spectra, averaged over similar pixels nearby ({self.name})"

    def fit(self, study: Study) -> FittedView:
        assert self.smoothed is not None
        smoothed = replace(study, samples=self.smoothed[study.rows].astype(float))
        if self.whitening is None:
            # In a noisy scene whitening magnifies mostly noise, so positions count again.
            prior = max(LESSER_PRIOR, self._noise_share(smoothed.samples))
            fitted = replace(Affine().fit(smoothed), prior=prior)
        else:
            # Whitening magnifies smoothed noise, by which a rule would recognise this scene's
            # fields. So it serves the graph, and new pixels are placed without it.
            whitened = Linear(self.whitening, affine=True).fit(smoothed).points
            fitted = replace(Linear(None, affine=True).fit(smoothed), solver_points=whitened)
        return replace(fitted, space=replace(fitted.space, smoothing=self.smoothing))

    def _noise_share(self, smoothed: Matrix) -> float:
        """Of the scene's variance. That of the noise is half the square of a typical step."""
        noise = 0.5 / TOLERANCES[self.name] ** 2
        return noise / (noise + float(smoothed.var(axis=0).sum()))


def smoothed_scene(view: View) -> Array | None:
    """Every pixel of the scene as the view sees it, if it smooths."""
    view = view.view if isinstance(view, Subsampled) else view
    return view.smoothed if isinstance(view, Neighbourhoods) else None


def survey(views: Sequence[str | View], source: Source) -> list[str | View]:
    """Smooth the whole scene for the views that need it."""

    @cache
    def smooth(shape: tuple[int, int], name: str) -> tuple[Smoothing, Array]:
        if source.shape[0] != (n_pixels := shape[0] * shape[1]):
            raise ValueError(
                f"A scene of shape {shape} has {n_pixels:,} pixels, but there are "
                f"{source.shape[0]:,} samples. Give every pixel, with NaN where there are no data."
            )
        smoothing = Smoothing.fit(source, shape, TOLERANCES[name])
        return smoothing, smoothing(source, shape)

    return [
        Neighbourhoods(view.shape, view.name, view.whitening, *smooth(view.shape, view.name))
        if isinstance(view, Neighbourhoods)
        else view
        for view in views
    ]
