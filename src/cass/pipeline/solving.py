"""From views to their coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.coefficients.method import Coefficients, Prepared
from cass.graphs.affinity import build_graph
from cass.pipeline.recipe import Recipe
from cass.runtime.arrays import Array, Matrix
from cass.runtime.parallel import map_blocks
from cass.views.view import FittedView, Study, View

# A weak penalty is tried where a typical point is this near the span of its neighbours. Faces are
# at 0.09 and more, and lose by it.
CLEAN_RESIDUAL = 0.05


@dataclass(frozen=True)
class Solved:
    """A view's coefficients at one level of the penalty."""

    view: View
    level: float
    fitted: FittedView
    coefficients: Coefficients

    @property
    def has_links(self) -> bool:
        matrix = self.coefficients.matrix
        return bool(matrix.max() > 0 or (not self.fitted.space.signed and matrix.min() < 0))

    @property
    def is_repeats(self) -> bool:
        """Whether a typical point stands for several samples."""
        return bool(np.median(np.bincount(self.fitted.copies.group)) > 1)

    def dual_gaps(self) -> Array:
        """The duality gap of every sample of the study."""
        copies = self.fitted.copies
        gaps: Array = np.broadcast_to(self.coefficients.gap, len(copies.distinct))[copies.group]
        return gaps

    def graph(self, rule: str | int, n_clusters: int = 1) -> Matrix:
        """Repeated samples are the groups themselves, if they are that few or are all unlike.

        Otherwise a link to one is a link to all its copies, except in a paper's own graph.
        """
        size, matrix = len(self.fitted.points), self.coefficients.matrix
        if self.is_repeats and (size <= n_clusters or not self.has_links):
            return sp.eye_array(size, format="csr")
        if self.is_repeats and not isinstance(rule, str):
            matrix = sp.csr_array(matrix * np.bincount(self.fitted.copies.group))
        return build_graph(matrix, rule, signed=self.fitted.space.signed)


def fit_views(study: Study, views: Sequence[View], recipe: Recipe) -> list[tuple[View, FittedView]]:
    """The views that apply, and tell enough samples apart."""
    fits = map_blocks(study.fitted, views, "preparing")
    return [
        (view, fitted)
        for view, fitted in zip(views, fits, strict=True)
        if fitted is not None and len(fitted.points) >= _least_points(recipe)
    ]


def solve(view: View, fitted: FittedView, level: float, recipe: Recipe) -> Solved | None:
    """None if there is no graph to cut."""
    solved = Solved(view, level, fitted, recipe.method(_prepared(fitted), level))
    return solved if solved.has_links or solved.is_repeats else None


def solve_weakly(solved: Sequence[Solved], recipe: Recipe) -> list[Solved]:
    """Only a nearly exact fit tells clean subspaces apart where they intersect.

    It is tried in the linear view that is whitened least, and so magnifies the noise least.
    """
    linear = [each for each in solved if each.has_links and not each.fitted.space.signed]
    if not linear or not recipe.levels[1:]:
        return []
    best = max(linear, key=lambda each: each.fitted.space.whitening or np.inf)
    if (prepared := _prepared(best.fitted)).typical_residual() >= CLEAN_RESIDUAL:
        return []
    return [
        Solved(best.view, level, best.fitted, recipe.method(prepared, level))
        for level in recipe.levels[1:]
    ]


def no_graph(study: Study, views: Sequence[View], recipe: Recipe) -> ValueError:
    """The error that says why no view gave a graph."""
    fits = [fitted for view in views if (fitted := study.fitted(view)) is not None]
    n_distinct = max((len(fitted.points) for fitted in fits), default=0)
    if not fits:
        return ValueError('None of the views applies to so few features. Leave views at "auto".')
    if n_distinct >= (wanted := _least_points(recipe)):
        return ValueError(
            "Every coefficient is 0, so there is no graph to cut: alpha is too large for these "
            'samples, or they are all orthogonal. Lower alpha, or leave it at "auto".'
        )
    n_samples, n_features = study.samples.shape
    affine = any(fitted.space.affine for fitted in fits)
    return ValueError(
        f"n_clusters={recipe.n_clusters or recipe.bounds or 'auto'} needs at least {wanted} "
        f"distinct samples, but the {n_samples} usable samples of {n_features} feature(s) hold "
        f"{n_distinct}." + ("" if affine else " Multiples of a sample count as its copies.")
    )


def _least_points(recipe: Recipe) -> int:
    return max(2, recipe.n_clusters or (recipe.bounds or (2,))[0])


def _prepared(fitted: FittedView) -> Prepared:
    points = fitted.points if fitted.solver_points is None else fitted.solver_points
    return Prepared(points, signed=fitted.space.signed)
