"""Cluster samples that are in memory, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from cass.pipeline.count import rank_counts
from cass.pipeline.describe import Clustering, describe
from cass.pipeline.missing import Completion
from cass.pipeline.recipe import Recipe
from cass.pipeline.search import search
from cass.prepare.blanks import Blanks
from cass.prepare.repair import repair
from cass.prepare.rows import map_rows
from cass.runtime.arrays import Array, Matrix
from cass.subspaces.outliers import outlier_threshold, screening_threshold
from cass.views.choice import make_views
from cass.views.view import Study, View


@dataclass(frozen=True)
class Fit:
    """`samples` are the input's `rows` as clustered, and `completed` before any repair."""

    rows: Array
    samples: Matrix
    completed: Matrix
    clustering: Clustering
    count_scores: dict[int, float]


def fit(
    samples: Matrix, rows: Array, choices: Sequence[str | View], blanks: Blanks, recipe: Recipe
) -> Fit:
    """`samples` are not blank, and `rows` are their places in the input."""
    count_scores: dict[int, float] = {}

    def cluster(samples: Matrix, rows: Array) -> Clustering:
        nonlocal count_scores
        study = Study(samples, rows, recipe.n_clusters, recipe.affinity is None)
        views = make_views(
            choices, recipe.linear.views(samples.shape[1], robust=recipe.robust), samples
        )
        if recipe.n_clusters is None:
            count_scores = rank_counts(study, views, recipe)
            study = replace(study, n_clusters=next(iter(count_scores)))
        return describe(study, search(study, views, recipe), blanks)

    if not sp.issparse(samples) and np.isnan(samples).any():
        completion = Completion.start(samples)
        samples = completion.given(cluster(completion.first(), rows).labels)
    completed = samples

    if recipe.robust and recipe.linear.n_components is not None and not sp.issparse(samples):
        samples = repair(samples.astype(float))

    clustering = cluster(samples, rows)

    if recipe.outliers is not None:  # They can capture a cluster, so cluster again without them.
        scores = map_rows(clustering.predictor.scores, samples)
        kept = np.flatnonzero(scores >= screening_threshold(scores, recipe.outliers))
        clustering = cluster(samples[kept], rows[kept])
        threshold = outlier_threshold(
            map_rows(clustering.predictor.scores, samples), recipe.outliers
        )
        clustering = replace(
            clustering, predictor=replace(clustering.predictor, threshold=threshold)
        )

    return Fit(rows, samples, completed, clustering, count_scores)
