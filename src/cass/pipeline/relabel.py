"""Describe other labels for the samples of an earlier run. Nothing is solved again."""

from dataclasses import replace
from functools import partial

import numpy as np

from cass.pipeline.describe import Partition, describe
from cass.pipeline.place import Placing
from cass.pipeline.predictor import Predictor
from cass.prepare.copies import Copies
from cass.prepare.rows import map_rows
from cass.prepare.source import Source
from cass.runtime.arrays import Array, Matrix
from cass.subspaces.mixture import Mixture
from cass.views.view import FittedView, Study
from cass.vote.ballot import Ballot


def relabel(
    source: Source, rows: Array, places: Array, labels: Array, ballot: Ballot, old: Predictor
) -> tuple[Partition, Placing]:
    """`labels` has an entry for every row, and each cluster has one of the fitted `rows`.

    `places` gives every row's place among those, or that of one that it equals, or -1.
    """
    own, smoothing = labels[rows], old.space.smoothing
    if not np.array_equal(np.unique(own[own >= 0]), np.arange(labels.max() + 1)):
        raise ValueError("Every cluster needs a member among the samples that were fitted.")
    smoothed = None if smoothing is None else smoothing(source, smoothing.shape)
    samples = old.completed(source.take(np.sort(rows))[np.argsort(np.argsort(rows))])
    # Copies that have been given different labels are no longer copies.
    keys = ballot.graphs[0].nodes * (own.max() + 2) + own + 1
    _, distinct, group = np.unique(keys, return_index=True, return_inverse=True)
    if smoothed is None:
        points = map_rows(old.points, samples, distinct)
    else:
        points = old.points(samples[distinct], smoothed[rows[distinct]])
    view = FittedView(old.space, Copies(distinct, group, np.ones(len(rows))), points)
    study, full = Study(samples, rows, None, False), isinstance(old.filler, Mixture)
    partition = describe(study, view, own, ballot, old.blanks, full=full)
    predictor = replace(partition.predictor, threshold=old.threshold)

    parts = source.map(partial(_score, predictor, labels, smoothed, bool((places < 0).any())))
    scores, sure, is_blank = map(np.concatenate, zip(*parts, strict=True))
    sure[places >= 0] = partition.confidence[places[places >= 0]]
    placing = Placing(labels, scores, np.where(labels >= 0, sure, 0), is_blank)
    if old.baseline is not None:  # It also knows the outliers, which sat out.
        floors = predictor.with_baseline(samples, own, scores[rows]).baseline.floors  # type: ignore[union-attr]
        predictor = replace(predictor, baseline=replace(old.baseline, floors=floors))
    return replace(partition, predictor=predictor), placing


def _score(
    predictor: Predictor, labels: Array, smoothed: Array | None, some_placed: bool,
    block: Matrix, start: int,
) -> tuple[Array, Array, Array]:  # fmt: skip
    rows = slice(start, start + block.shape[0])
    own, sure = labels[rows], np.zeros(block.shape[0], "f4")
    if some_placed:
        chances = predictor.chances(block, None if smoothed is None else smoothed[rows])
        sure[:] = predictor.confidence(chances, own)
    return predictor.scores(block, own), sure, predictor.blanks(block)
