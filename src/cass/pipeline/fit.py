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

# Repair shrinks the weak directions, so a stronger whitening is tried too. Chosen on Yale B.
REPAIRED_WHITENING = 1e-4

_Found = tuple[Vote, Partition]


@dataclass(frozen=True)
class Fit:
    """`samples` are the input's `rows` as clustered.

    `completed` are those before any repair, if their gaps were filled with care.
    """

    rows: Array
    samples: Matrix
    completed: Array | None
    repaired: bool
    vote: Vote
    partition: Partition


def fit(samples: Matrix, rows: Array, kind: Kind, blanks: Blanks, recipe: Recipe) -> Fit:
    """`samples` are not blank, and `rows` are their places in the input."""

    def vote_on(kept: Array | slice) -> tuple[Study, Vote, Array]:
        study = Study(samples[kept], rows[kept], recipe.n_clusters, recipe.affinity is None)
        linear = recipe.linear.views(samples.shape[1], robust=recipe.robust)
        if repaired and recipe.linear.whitening == "auto" and not kind.table:
            linear = [replace(linear[0], whitening=REPAIRED_WHITENING), *linear]
        vote = search(study, make_views(recipe.views, linear, study.samples, kind), kind, recipe)
        return study, vote, final_labels(study, vote.leader.solved.fitted, vote.labels)

    def cluster(kept: Array | slice) -> _Found:
        study, vote, labels = vote_on(kept)
        view = vote.leader.solved.fitted
        full = bool(share or kind.table or (recipe.outliers and view.space.affine))
        guessed = None if completed is not None or not share else np.asarray(gaps[kept].any(axis=1))
        return vote, describe(study, view, labels, vote.ballot, blanks, full=full, guessed=guessed)

    least = 2 * (recipe.n_clusters or (recipe.bounds or (1,))[0])  # samples that must take part
    completed, repaired = None, False
    gaps = np.zeros(1, bool) if sp.issparse(samples) else np.isnan(samples)
    if share := gaps.mean():
        completion = Completion.start(samples)
        samples = completion.overall
        if share > FEW_GAPS:
            labels = np.full(len(rows), -1)
            kept = ~isolated(samples) if recipe.outliers else labels < 0
            kept |= kept.sum() < least
            labels[kept] = vote_on(kept)[2]
            samples = completed = completion.given(labels)

    # The logarithm that counts get already tames their gross errors.
    repairable = not (sp.issparse(samples) or kind.counts)
    if repaired := recipe.robust and recipe.linear.n_components is not None and repairable:
        samples = repair(samples.astype(float))

    if recipe.outliers is None:
        vote, partition = cluster(slice(None))
    else:
        vote, partition = _without_outliers(samples, cluster, recipe.outliers, least)
    return Fit(rows, samples, completed, repaired, vote, partition)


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
    scores = fit_on(~lone)[1]
    least_score = screening_threshold(scores[~lone | (share != "auto")], share)
    (vote, partition), scores = fit_on(scores >= least_score)
    predictor = replace(partition.predictor, threshold=outlier_threshold(scores, share))
    return vote, replace(partition, predictor=predictor)
