"""Label and score every sample, a block at a time, wherever the samples lie."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from cass.pipeline.predictor import Predictor
from cass.prepare.source import Source
from cass.runtime.arrays import Array, Matrix


@dataclass(frozen=True)
class Placing:
    labels: Array
    scores: Array
    is_blank: Array


def place(
    source: Source, predictor: Predictor, smoothed: Array | None, known: Array | None = None
) -> Placing:
    """Labels that are `known` are kept, unless they are -1 or their samples are outliers."""
    parts = source.map(partial(_place, predictor, smoothed, known), "placing the samples")
    return Placing(*map(np.concatenate, zip(*parts, strict=True)))


def _place(
    predictor: Predictor, smoothed: Array | None, known: Array | None, block: Matrix, start: int
) -> tuple[Array, Array, Array]:
    rows = slice(start, start + block.shape[0])
    labels = np.full(block.shape[0], -1) if known is None else known[rows]
    if predictor.threshold is not None or (labels < 0).any():
        predicted = predictor.labels(block, None if smoothed is None else smoothed[rows])
        labels = np.where((labels >= 0) & (predicted >= 0), labels, predicted)
    return labels, predictor.scores(block, labels), predictor.blanks(block)
