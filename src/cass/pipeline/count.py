"""Choose the number of clusters."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cass.graphs.graph import Graph
from cass.pipeline.recipe import LINK_COUNTS, Recipe
from cass.pipeline.solving import Solved
from cass.prepare.rows import spread_evenly
from cass.runtime.linalg import unit_rows
from cass.subspaces.gaussians import (
    MOST_POSITION_FEATURES,
    WEAK_EVIDENCE,
    evidence,
    evidence_of_positions,
)
from cass.subspaces.rule import members_of_each
from cass.views.view import FittedView
from cass.vote.count import CLEAR_JUMP, Opinion, score_counts

FEW_DISTINCT = 12  # So few samples, each many times over, are the clusters themselves.

# A few samples in many features are all nearly orthogonal, and their graph breaks up by chance.
LEAST_COSINE = 0.2


def consult(solved: Solved, recipe: Recipe) -> tuple[Opinion, Graph]:
    """A view's opinion on the count, and its graph of most links."""
    many, few = map(solved.graph, LINK_COUNTS)
    least, fragment = (recipe.bounds or (1,))[0], min(*LINK_COUNTS, many.shape[0] / 8)
    opinion, graph = Opinion.of(many, few, solved.fitted.copies.group, least, fragment)
    rows = spread_evenly(np.arange(many.shape[0]), 100)
    own, nearest = unit_rows(solved.fitted.points[[rows, many[rows].argmax(axis=1)]])
    likeness = np.median(np.abs(np.vecdot(own, nearest)))
    return replace(opinion, is_clear=opinion.is_clear and bool(likeness > LEAST_COSINE)), graph


def rank_counts(
    solved: Sequence[Solved], opinions: Sequence[Opinion], recipe: Recipe
) -> dict[int, float]:
    """Each plausible number of clusters with its score, best first."""
    largest = max(solved, key=lambda each: len(each.fitted.points))
    n_points = len(largest.fitted.points)
    low, high = recipe.bounds or (1, n_points)
    scores = score_counts(opinions, max(low, 2), min(high, n_points))
    few = largest.is_repeats and n_points <= FEW_DISTINCT
    if not few and (any(each.is_clear for each in opinions) or _has_groups(solved, opinions)):
        return scores
    # Repeated samples that have no structure among them are the clusters themselves.
    if not low <= (count := n_points if largest.is_repeats else 1) <= high:
        return scores
    others = {other: score for other, score in scores.items() if other != count}
    return {count: max(scores.values()) * float(np.exp(CLEAR_JUMP)), **others}


def _has_groups(solved: Sequence[Solved], opinions: Sequence[Opinion]) -> bool:
    """Whether some view's communities describe the samples better than one cloud does.

    The arbitrary patches of a single cloud seem to do so among centred directions, so the evidence
    is taken from the linear views where there are any.
    """
    views = [(each.fitted, opinion) for each, opinion in zip(solved, opinions, strict=True)]
    linear = [(view, opinion) for view, opinion in views if not view.space.signed]
    return any(_evidence(*pair) > WEAK_EVIDENCE for pair in linear or views[:1])


def _evidence(view: FittedView, opinion: Opinion) -> float:
    members = members_of_each(labels := opinion.labels[view.copies.distinct])
    points, space = view.points[members], view.space
    if space.signed and space.affine and points.shape[1] <= 1 + MOST_POSITION_FEATURES:
        return evidence_of_positions(points[:, 1:] / points[:, :1], labels[members])
    return evidence(points, labels[members], signed=space.signed)
