"""Cluster samples that are in memory, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from cass.pipeline.describe import Partition, describe, final_labels
from cass.pipeline.missing import Completion
from cass.pipeline.recipe import Recipe
from cass.pipeline.search import Vote, search
from cass.prepare.blanks import Blanks
from cass.prepare.repair import repair
from cass.prepare.rows import map_rows
from cass.runtime.arrays import Array, Matrix
from cass.subspaces.outliers import outlier_threshold, screening_threshold
from cass.views.choice import make_views
from cass.views.kind import Kind
from cass.views.view import Study, View


@dataclass(frozen=True)
class Fit:
    """`samples` are the input's `rows` as clustered, and `completed` before any repair."""

    rows: Array
    samples: Matrix
    completed: Matrix
    vote: Vote
    partition: Partition


def fit(
    samples: Matrix, rows: Array, choices: Sequence[str | View], kind: Kind, blanks: Blanks,
    recipe: Recipe,
) -> Fit:  # fmt: skip
    """`samples` are not blank, and `rows` are their places in the input."""

    def cluster(samples: Matrix, rows: Array) -> tuple[Vote, Partition]:
        study = Study(samples, rows, recipe.n_clusters, recipe.affinity is None)
        linear = recipe.linear.views(samples.shape[1], robust=recipe.robust)
        vote = search(study, make_views(choices, linear, samples, kind), kind, recipe)
        view = vote.leader.solved.fitted
        labels = final_labels(study, view, vote.labels)
        return vote, describe(study, view, labels, vote.ballot, blanks)

    if not sp.issparse(samples) and np.isnan(samples).any():
        completion = Completion.start(samples)
        samples = completion.given(cluster(completion.first(), rows)[1].labels)
    completed = samples

    # The logarithm that counts get already tames their gross errors.
    repairable = not (sp.issparse(samples) or kind.counts)
    if recipe.robust and recipe.linear.n_components is not None and repairable:
        samples = repair(samples.astype(float))

    vote, partition = cluster(samples, rows)

    if recipe.outliers is not None:  # They can capture a cluster, so cluster again without them.
        scores = map_rows(partition.predictor.scores, samples)
        kept = np.flatnonzero(scores >= screening_threshold(scores, recipe.outliers))
        vote, partition = cluster(samples[kept], rows[kept])
        scores = map_rows(partition.predictor.scores, samples)
        predictor = replace(
            partition.predictor, threshold=outlier_threshold(scores, recipe.outliers)
        )
        partition = replace(partition, predictor=predictor)

    return Fit(rows, samples, completed, vote, partition)
