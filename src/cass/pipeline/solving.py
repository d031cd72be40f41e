"""From views to their coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cass.coefficients.method import Coefficients, Prepared
from cass.graphs.affinity import build_graph
from cass.pipeline.recipe import Recipe
from cass.runtime.arrays import Array, Matrix
from cass.runtime.parallel import map_blocks
from cass.views.view import Sight, Study, View

# A weak penalty is tried where a typical point is this near the span of its neighbours. Faces and
# digits are at 0.15 to 0.5, and gain nothing from it.
CLEAN_RESIDUAL = 0.1

Entry = tuple[View, float]  # a view, and a level of the penalty


class EmptyGraph(ValueError):
    """Every coefficient is 0."""


@dataclass(frozen=True)
class Solved:
    """A view's coefficients at one level of the penalty."""

    view: View
    level: float
    sight: Sight
    coefficients: Coefficients

    @property
    def has_links(self) -> bool:
        matrix = self.coefficients.matrix
        return bool(matrix.max() > 0 or (not self.sight.space.signed and matrix.min() < 0))

    def dual_gaps(self) -> Array:
        """The duality gap of every sample of the study."""
        copies = self.sight.copies
        gaps: Array = np.broadcast_to(self.coefficients.gap, len(copies.distinct))[copies.group]
        return gaps

    def graph(self, rule: str | int) -> Matrix:
        return build_graph(self.coefficients.matrix, rule, signed=self.sight.space.signed)


def solve(study: Study, entries: Sequence[Entry], recipe: Recipe) -> list[Solved]:
    """The coefficients in each view that applies, tells enough samples apart, and links some."""
    sights = map_blocks(lambda entry: entry[0].see(study), entries, "preparing")
    solved = [
        Solved(view, level, sight, recipe.method(_prepared(sight), level))
        for (view, level), sight in zip(entries, sights, strict=True)
        if sight is not None and len(sight.points) >= max(2, study.n_clusters or 2)
    ]
    return [each for each in solved if each.has_links]


def solve_weakly(ranked: Sequence[Solved], recipe: Recipe) -> list[Solved]:
    """Only a nearly exact fit tells clean subspaces apart where they intersect."""
    for best in [each for each in ranked if not each.sight.space.signed][:1]:
        prepared = _prepared(best.sight)
        if recipe.levels[1:] and prepared.typical_residual() < CLEAN_RESIDUAL:
            return [
                Solved(best.view, level, best.sight, recipe.method(prepared, level))
                for level in recipe.levels[1:]
            ]
    return []


def no_graph(study: Study, views: Sequence[View]) -> ValueError:
    """The error that says why no view gave a graph."""
    sights = [sight for view in views if (sight := view.see(study)) is not None]
    n_distinct = max((len(sight.points) for sight in sights), default=0)
    if not sights:
        return ValueError('None of the views applies to so few features. Leave views at "auto".')
    if n_distinct >= (wanted := max(2, study.n_clusters or 2)):
        return EmptyGraph(
            "Every coefficient is 0, so there is no graph to cut: alpha is too large for these "
            'samples, or they are all orthogonal. Lower alpha, or leave it at "auto".'
        )
    n_samples, n_features = study.samples.shape
    affine = any(sight.space.affine for sight in sights)
    return ValueError(
        f"n_clusters={study.n_clusters or 'auto'} needs at least {wanted} distinct samples, but "
        f"the {n_samples} usable samples of {n_features} feature(s) hold {n_distinct}."
        + ("" if affine else " Multiples of a sample count as its copies.")
    )


def _prepared(sight: Sight) -> Prepared:
    points = sight.points if sight.posed is None else sight.posed
    return Prepared(points, signed=sight.space.signed)
