"""Choose the number of clusters."""

from collections.abc import Sequence

import numpy as np

from cass.pipeline.recipe import LINK_COUNTS, Recipe
from cass.pipeline.solving import Solved
from cass.prepare.copies import BURSTS_A_CLUSTER
from cass.runtime.parallel import map_blocks
from cass.subspaces.gaussians import WEAK_EVIDENCE, evidence
from cass.subspaces.rule import members_of_each
from cass.vote.count import CLEAR_JUMP, Opinion, score_counts


def rank_counts(solved: Sequence[Solved], recipe: Recipe, *, clear_only: bool) -> dict[int, float]:
    """Each plausible number of clusters with its score, best first."""
    n_points = min(len(each.fitted.points) for each in solved)
    opinions = map_blocks(
        lambda each: Opinion.of(*map(each.graph, LINK_COUNTS)), solved, "counting the clusters"
    )
    if clear_only and not opinions[0].is_clear:
        return {}
    all_signed = all(each.fitted.space.signed for each in solved)
    supported = [
        (all_signed or not each.fitted.space.signed) and _evidence(each, opinion) > WEAK_EVIDENCE
        for each, opinion in zip(solved, opinions, strict=True)
    ]
    scores = score_counts(opinions, supported)
    if any(supported) or any(opinion.is_clear for opinion in opinions):
        return scores
    count = n_points if BURSTS_A_CLUSTER * n_points <= len(solved[0].fitted.copies.group) else 1
    others = {other: score for other, score in scores.items() if other != count}
    return {count: max(scores.values()) * float(np.exp(CLEAR_JUMP)), **others}


def _evidence(solved: Solved, opinion: Opinion) -> float:
    members, fitted = members_of_each(opinion.labels), solved.fitted
    return evidence(fitted.points[members], opinion.labels[members], signed=fitted.space.signed)
