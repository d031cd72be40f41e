"""One view's way along the stages: coefficients, graphs, and the cuts that it puts to the vote."""

from dataclasses import dataclass

import numpy as np

from cass.affinity.graphs import build_graph
from cass.coefficients.method import Coefficients
from cass.labels import vote
from cass.labels.graph_cuts import Analysis, analyse, cuts_of, rounder_cut
from cass.pipeline.recipe import LINK_COUNTS, Recipe
from cass.runtime.arrays import Array, Matrix
from cass.views.view import Sight, View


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


@dataclass(frozen=True)
class Trial:
    """`analysis` is of the graph with most links. The `cuts` label every sample of the study."""

    solved: Solved
    analysis: Analysis
    cuts: list[Array]
    weights: list[float]
    gaps: list[float]
    stability: float

    @classmethod
    def make(cls, solved: Solved, n_clusters: int, recipe: Recipe, *, large: bool) -> "Trial":
        """In a `large` graph clusters have slow modes of their own, which mislead a hard cut."""
        sight, seed = solved.sight, recipe.seed
        # A few similar samples can link only to each other. Cutting them off would cost nothing.
        fragment = min(*LINK_COUNTS, len(sight.points) / (2 * n_clusters))
        analyses: list[Analysis] = []
        for rule in recipe.rules:
            min_size, like = (
                fragment * (recipe.affinity is None),
                analyses[-1] if analyses else None,
            )
            analyses.append(analyse(solved.graph(rule), n_clusters, min_size, like))
        soft_only = large and len(analyses) > 1
        by_graph = [cuts_of(each, n_clusters, seed, soft_only=soft_only) for each in analyses]
        if sight.space.signed and sight.space.affine:
            for group, each in zip(by_graph, analyses, strict=True):
                group[0] = rounder_cut(each, group[0], sight.points, n_clusters, seed)

        stability = vote.stability(by_graph)
        gaps = [vote.eigengap(each.spectrum.values, n_clusters) for each in analyses]
        say = sight.say * (recipe.signed_say if sight.space.signed else 1)
        cuts, weights = [], []
        for group, gap in zip(by_graph, gaps, strict=True):
            for cut in map(sight.copies.by_row, group):
                cuts.append(cut)
                fullness = vote.fullness(cut, n_clusters)
                weights.append(say * vote.weight(stability, gap, fullness))
        return cls(solved, analyses[0], cuts, weights, gaps, stability)
