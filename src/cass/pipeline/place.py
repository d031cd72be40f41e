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
    confidence: Array
    is_blank: Array

    @classmethod
    def of_blanks(cls, size: int) -> "Placing":
        return cls(np.full(size, -1), np.zeros(size), np.zeros(size, "f4"), np.ones(size, bool))

    def put(self, rows: Array | slice, other: "Placing", chosen: Array | slice) -> None:
        """Give these rows what the `chosen` ones of another placing have."""
        for own, theirs in zip(vars(self).values(), vars(other).values(), strict=True):
            own[rows] = theirs[chosen]


def place(
    source: Source, predictor: Predictor, smoothed: Array | None, known: Array | None = None
) -> Placing:
    """Labels that are `known` are kept, unless they are -1 or their samples are outliers."""
    placing, start = Placing.of_blanks(source.shape[0]), 0
    for part in source.stream(partial(_place, predictor, smoothed, known), "placing the samples"):
        placing.put(slice(start, start + len(part.labels)), part, slice(None))
        start += len(part.labels)
    return placing


def _place(
    predictor: Predictor, smoothed: Array | None, known: Array | None, block: Matrix, start: int
) -> Placing:
    rows = slice(start, start + block.shape[0])
    labels = np.full(block.shape[0], -1) if known is None else known[rows]
    sure = np.zeros(len(labels), "f4")
    if predictor.threshold is not None or (labels < 0).any():
        predicted, sure = predictor.placed(block, None if smoothed is None else smoothed[rows])
        labels = np.where((labels >= 0) & (predicted >= 0), labels, predicted)
    scores = predictor.scores(block, labels)
    return Placing(labels.astype("i4"), scores, sure.astype("f4"), predictor.blanks(block))
