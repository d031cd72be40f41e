"""Find a small cluster that a sample missed, among the samples that fit no cluster."""

import numpy as np

from cass.coefficients.candidates import nearest_among
from cass.pipeline.place import Placing
from cass.pipeline.predictor import Predictor
from cass.prepare.rows import map_rows
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import unit_rows
from cass.subspaces.outliers import LEAST_COMPANY, outlier_threshold

MOST_SUSPECTS = 2_000


def misfits(placing: Placing, fitted: Array) -> Array:
    """The rows, worst first, that fit far worse than the fitted ones typically do."""
    threshold = outlier_threshold(placing.scores[fitted], "auto")
    rows = np.flatnonzero((placing.scores < threshold) & ~placing.is_blank)
    return rows[np.argsort(placing.scores[rows], kind="stable")[:MOST_SUSPECTS]]


def in_company(suspects: Matrix, sound: Matrix, predictor: Predictor) -> Array:
    """Which of the suspects lie among other suspects, away from the samples that fit."""
    count, signed = suspects.shape[0], predictor.space.signed
    if count <= LEAST_COMPANY:
        return np.zeros(count, bool)
    odd, usual = (
        unit_rows(map_rows(predictor.points, part)).astype(np.float32) for part in (suspects, sound)
    )
    company = nearest_among(odd, odd, LEAST_COMPANY, np.arange(count), signed=signed)[1][:, -1]
    nearer: Array = company > nearest_among(odd, usual, 1, signed=signed)[1][:, 0]
    return nearer
