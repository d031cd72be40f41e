"""Cluster samples that are in memory, step by step."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy.sparse as sp

from cass.pipeline.describe import Partition, describe, final_labels
from cass.pipeline.missing import FEW_GAPS, Completion
from cass.pipeline.recipe import Recipe
from cass.pipeline.search import Vote, search
from cass.prepare.blanks import Blanks
from cass.prepare.repair import repair
from cass.prepare.rows import map_rows
from cass.runtime.arrays import Array, Matrix
from cass.subspaces.outliers import (
    LEAST_COMPANY,
    MISFIT_FLOOR,
    isolated,
    outlier_threshold,
    screening_threshold,
)
from cass.views.choice import make_views
from cass.views.kind import Kind
from cass.views.view import Study

_Found = tuple[Vote, Partition]


@dataclass(frozen=True)
class Fit:
    """`samples` are the input's `rows` as clustered.

    `completed` are those before any repair, if they had so many gaps as to be filled with care.
    """

    rows: Array
    samples: Matrix
    completed: Array | None
    vote: Vote
    partition: Partition


def fit(samples: Matrix, rows: Array, kind: Kind, blanks: Blanks, recipe: Recipe) -> Fit:
    """`samples` are not blank, and `rows` are their places in the input."""

    def vote_on(study: Study) -> tuple[Vote, Array]:
        linear = recipe.linear.views(samples.shape[1], robust=recipe.robust)
        vote = search(study, make_views(recipe.views, linear, study.samples, kind), kind, recipe)
        return vote, final_labels(study, vote.leader.solved.fitted, vote.labels)

    def cluster(kept: Array | slice) -> _Found:
        study = Study(samples[kept], rows[kept], recipe.n_clusters, recipe.affinity is None)
        vote, labels = vote_on(study)
        return vote, describe(study, vote.leader.solved.fitted, labels, vote.ballot, blanks)

    completed = None
    if not sp.issparse(samples) and (share := np.isnan(samples).mean()):
        completion = Completion.start(samples)
        samples = completion.overall
        if share > FEW_GAPS:
            study = Study(samples, rows, recipe.n_clusters, recipe.affinity is None)
            samples = completed = completion.given(vote_on(study)[1])
    given = samples

    # The logarithm that counts get already tames their gross errors.
    repairable = not (sp.issparse(samples) or kind.counts)
    if recipe.robust and recipe.linear.n_components is not None and repairable:
        samples = repair(samples.astype(float))

    if recipe.outliers is None:
        vote, partition = cluster(slice(None))
    else:
        least = 2 * (recipe.n_clusters or (recipe.bounds or (1,))[0])
        vote, partition = _without_outliers(samples, cluster, recipe.outliers, least)
    if recipe.outliers is not None or samples is not given:
        partition = replace(partition, predictor=partition.predictor.used_to(given))
    return Fit(rows, samples, completed, vote, partition)


def _without_outliers(
    samples: Matrix, cluster: Callable[[Array], _Found], share: float | Literal["auto"], least: int
) -> _Found:
    """Outliers can capture a cluster. So the isolated samples sit out, and then those that fit ill.

    At `least` so many must take part.
    """
    fits: dict[bytes, tuple[_Found, Array]] = {}

    def fit_on(kept: Array) -> tuple[_Found, Array]:
        kept = kept | (kept.sum() < least)
        if (key := kept.tobytes()) not in fits:
            fits.clear()
            found = cluster(np.flatnonzero(kept))
            fits[key] = found, map_rows(found[1].predictor.scores, samples)
        return fits[key]

    lone = isolated(samples)
    if lone.sum() > 4 * LEAST_COMPANY:  # They may be a subspace of many dimensions.
        misfits = 1 - fit_on(np.ones_like(lone))[1]
        lone &= misfits > np.clip(2 * np.median(misfits[~lone]), MISFIT_FLOOR, 0.5)
    judging = ~lone | (share != "auto")
    scores = fit_on(~lone)[1]
    (vote, partition), scores = fit_on(scores >= screening_threshold(scores[judging], share))
    predictor = replace(partition.predictor, threshold=outlier_threshold(scores[judging], share))
    return vote, replace(partition, predictor=predictor)
