"""From one view's coefficients to its graphs, and the cuts that it puts to the vote."""

from dataclasses import dataclass

from cass.pipeline.recipe import LINK_COUNTS, Recipe
from cass.pipeline.solving import Solved
from cass.runtime.arrays import Array
from cass.vote import consensus as vote
from cass.vote.graph_cuts import Analysis, analyse, community_cut, cuts_of, rounder_cut, substance

# A cluster of a dozen samples may show in only one of the graphs. So the usual cut of a graph with
# so wide an eigengap counts as at least this stable. Both were set on 500 and 15 synthetic points.
WIDE_GAP = 4.5
WIDE_GAP_STABILITY = 0.8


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
        for group, each in zip(by_graph, analyses, strict=True):
            if soft_only and (cut := community_cut(each, n_clusters)) is not None:
                group.append(cut)

        gaps = [vote.eigengap(each.spectrum.values, n_clusters) for each in analyses]
        say = max(sight.say, 1) if min(gaps) > WIDE_GAP else sight.say  # Clear clusters are heard.
        say *= recipe.signed_say if sight.space.signed else 1
        cuts, weights = [], []
        for group, each, gap in zip(by_graph, analyses, gaps, strict=True):
            shares = substance(each, group, n_clusters)
            for place, cut in enumerate(map(sight.copies.by_row, group)):
                fullness = vote.fullness(cut, n_clusters)
                trust = stability * fullness  # Cutting off a few odd samples is always stable.
                if place == 0 and gap > WIDE_GAP:
                    trust = max(stability, WIDE_GAP_STABILITY)
                cuts.append(cut)
                weights.append(say * shares[place] ** 2 * vote.weight(trust, gap, fullness))
        return cls(solved, analyses[0], cuts, weights, gaps, stability)
