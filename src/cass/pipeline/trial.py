"""One view's way along the stages: coefficients, graphs, and the cuts that it puts to the vote."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cass.affinity.graphs import build_graph
from cass.coefficients.method import Coefficients
from cass.labels import vote
from cass.labels.graph_cuts import Analysis, analyse, cut_twice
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
    def make(cls, solved: Solved, n_clusters: int, recipe: Recipe) -> "Trial":
        # A few similar samples can link only to each other. Cutting them off would cost nothing.
        n_points = len(solved.sight.points)
        fragment = (
            min(min(LINK_COUNTS), n_points / (2 * n_clusters)) if recipe.affinity is None else 0
        )
        analyses: list[Analysis] = []
        for rule in recipe.rules:
            like = analyses[-1] if analyses else None
            analyses.append(analyse(solved.graph(rule), n_clusters, fragment, like))
        pairs = [cut_twice(each, n_clusters, recipe.seed) for each in analyses]
        # With a single graph, its own two cuts are all that can be compared.
        groups = pairs if len(pairs) > 1 else [[cut] for cut in pairs[0]]
        agreements = [
            vote.agreement(a, b)
            for one, other in combinations(groups, 2)
            for a in one
            for b in other
        ]
        stability = float(np.mean(agreements))
        gaps = [vote.eigengap(each.spectrum.values, n_clusters) for each in analyses]
        cuts, weights = [], []
        for pair, gap in zip(pairs, gaps, strict=True):
            for cut in map(solved.sight.copies.by_row, pair):
                cuts.append(cut)
                weights.append(vote.weight(stability, gap, vote.fullness(cut, n_clusters)))
        return cls(solved, analyses[0], cuts, weights, gaps, stability)
