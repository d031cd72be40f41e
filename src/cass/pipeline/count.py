"""Choose the number of clusters."""

from collections.abc import Sequence

import numpy as np

from cass.pipeline.recipe import LINK_COUNTS, Recipe
from cass.pipeline.solving import Solved, no_graph, solve, solve_weakly
from cass.prepare.copies import BURSTS_A_CLUSTER
from cass.prepare.rows import spread_evenly
from cass.runtime.parallel import map_blocks
from cass.subspaces.gaussians import WEAK_EVIDENCE, evidence
from cass.subspaces.rule import members_of_each
from cass.views.view import Study, View
from cass.vote.count import CLEAR_JUMP, Opinion, score_counts

MAX_SAMPLES = 15_000


def rank_counts(study: Study, views: Sequence[View], recipe: Recipe) -> dict[int, float]:
    """Each plausible number of clusters with its score, best first."""
    study = study.take(spread_evenly(np.arange(len(study.rows)), MAX_SAMPLES))
    solved = solve(study, [(view, recipe.levels[0]) for view in views], recipe)
    if not solved:
        raise no_graph(study, views)
    n_points = min(len(each.sight.points) for each in solved)
    solved += solve_weakly(solved, recipe)
    opinions = map_blocks(
        lambda each: Opinion.of(*map(each.graph, LINK_COUNTS)), solved, "counting the clusters"
    )

    # Gaussians also fit the arbitrary patches of a single cloud in a centred view, so the evidence
    # is taken from the linear views where there are any.
    all_signed = all(each.sight.space.signed for each in solved)
    supported = [
        (all_signed or not each.sight.space.signed) and _evidence(each, opinion) > WEAK_EVIDENCE
        for each, opinion in zip(solved, opinions, strict=True)
    ]
    scores = score_counts(opinions, supported)
    if any(supported) or any(opinion.is_clear for opinion in opinions):
        return scores
    # Groups of copies that have no structure among them are the clusters themselves.
    count = n_points if BURSTS_A_CLUSTER * n_points <= len(study.rows) else 1
    others = {other: score for other, score in scores.items() if other != count}
    return {count: max(scores.values()) * float(np.exp(CLEAR_JUMP)), **others}


def _evidence(solved: Solved, opinion: Opinion) -> float:
    members, sight = members_of_each(opinion.labels), solved.sight
    return evidence(sight.points[members], opinion.labels[members], signed=sight.space.signed)
