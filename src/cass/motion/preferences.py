"""Graphs that link tracks which the same two-frame models fit (Xu, Cheong and Li, CVPR 2018).

In each pair of frames many models are fitted, each to a few neighbouring points. A track prefers
those that fit it best. Tracks of one body prefer the same ones, however strong the perspective.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cass.graphs.affinity import strongest
from cass.graphs.spectrum import laplacian_spectrum
from cass.motion import geometry
from cass.motion.graph import Graph
from cass.motion.tracks import Pairs
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero

# Models fitted in each pair of frames, those that a track prefers, and the links that it keeps.
# They come from a prototype that was tried on all 11 driving clips. 8 or 16 links do as well.
N_MODELS = 300
N_PREFERRED = 30
N_LINKS = 12

# Two tracks are treated as if they had shared this many more pairs, and no preference in them.
# Otherwise tracks that barely overlap in time get strong links by chance.
DOUBT = 2


@dataclass(frozen=True)
class TwoFrameModel:
    """Each fit takes `n_points` of a random point's `n_neighbours` nearest.

    Neighbours are near in the image and, if `by_shift`, also in how they move.
    """

    fit: Callable[[Array, Array], Array]
    errors: Callable[[Array, Array, Array], Array]
    n_points: int
    n_neighbours: int
    by_shift: bool


# Each takes one point more than it needs. They seek neighbours in two ways, so that they do not
# all err alike.
MODELS = {
    "affine": TwoFrameModel(geometry.fit_affine, geometry.transfer_errors, 4, 12, True),
    "homography": TwoFrameModel(geometry.fit_homography, geometry.transfer_errors, 5, 12, False),
    "epipolar": TwoFrameModel(geometry.fit_fundamental, geometry.epipolar_errors, 9, 24, True),
}


def can_compare(pairs: Pairs) -> bool:
    """Whether most tracks are in a pair of frames that has enough points to choose among."""
    return bool(pairs.seen[_crowded(pairs)].any(axis=0).mean() > 0.5)


def preference_graph(pairs: Pairs, view: str, n_eigenvalues: int, seed: int) -> Graph:
    """Link each track to those that share most of its preferences, in the pairs that they share."""
    model, rng, usable = MODELS[view], np.random.default_rng(seed), _crowded(pairs)
    n_tracks = pairs.seen.shape[1]
    common = np.zeros((n_tracks, n_tracks), np.float32)
    for pair in np.flatnonzero(usable):
        rows = np.flatnonzero(pairs.seen[pair])
        before, after = pairs.before[pair, rows], pairs.after[pair, rows]
        chosen = _draw_neighbours(before, after, model, rng)
        errors = model.errors(model.fit(before[chosen], after[chosen]), before, after).T
        preferred = np.zeros((n_tracks, N_MODELS), np.float32)
        preferred[rows[:, None], np.argpartition(errors, N_PREFERRED)[:, :N_PREFERRED]] = 1
        common += preferred @ preferred.T
    np.fill_diagonal(common, 0)
    seen = pairs.seen[usable].astype(float)
    affinity = strongest((common / (seen.T @ seen + DOUBT)) ** 2, N_LINKS)
    return Graph(view, affinity, laplacian_spectrum(affinity, n_eigenvalues))


def _crowded(pairs: Pairs) -> Array:
    crowded: Array = pairs.seen.sum(axis=1) > N_LINKS
    return crowded


def _draw_neighbours(
    before: Array, after: Array, model: TwoFrameModel, rng: np.random.Generator
) -> Array:
    """For each model to be fitted, the rows of its points."""
    places, shifts = before, after - before
    if model.by_shift:
        places = np.c_[before, shifts * before.std(axis=0).sum() / nonzero(shifts.std(0).sum())]
    centres = places[rng.integers(len(places), size=N_MODELS)]
    nearest = KDTree(places).query(centres, min(model.n_neighbours, len(places)))[1]
    return rng.permuted(nearest, axis=1)[:, : model.n_points]
