"""Take out gross errors before PCA can smear them over every coordinate."""

import numpy as np

from cass.prepare.low_rank import MAX_RANK, LowRank
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, row_norms
from cass.runtime.memory import check_fits
from cass.runtime.progress import report

# The rank grows slowly, so that the errors are found before the model has room to fit them.
RANKS = (3, 6, 12, 25, 50, MAX_RANK)
STEPS_PER_RANK = 3


def repair(samples: Array) -> Array:
    """Move each entry towards a low-rank fit, as far as it is likely to be a gross error.

    This is EM for a mixture: a sound entry has a Laplace residual, and a gross one is uniform
    over its row's range. The residual's scale is a row's factor times a column's. In intensities it
    grows with the fitted value, or the few bright pixels of a dark picture would pass for errors.
    """
    check_fits(80 * samples.size, 'loss="absolute"', 'Use loss="squared".')
    unit = nonzero(np.abs(samples).max())
    are_intensities = np.mean(samples < 0) < 0.25
    given = repaired = samples / unit
    spans = nonzero(np.ptp(given, axis=1, keepdims=True))
    soundness, by_column, error_share = np.ones_like(given), np.ones(given.shape[1]), 0.1
    ranks = [rank for rank in RANKS if 2 * rank <= min(given.shape)]
    for done, rank in enumerate(ranks):
        report("repairing gross errors", done, len(ranks))
        model = LowRank.start(repaired / nonzero(row_norms(repaired))[:, None], rank)
        for _ in range(STEPS_PER_RANK):
            norms = nonzero(row_norms(repaired))[:, None]
            model, smooth = model.step(repaired / norms, soundness.mean())
            smooth *= norms
            sizes = nonzero(np.abs(smooth).mean(axis=1, keepdims=True))
            sizes = sizes + are_intensities * np.abs(smooth)
            residuals = (np.abs(given - smooth) + 1e-12 * spans) / sizes
            by_row = np.average(residuals / by_column, axis=1, weights=soundness, keepdims=True)
            by_column = np.average(residuals / by_row, axis=0, weights=soundness)
            scales = by_row * by_column
            sound = (1 - error_share) * np.exp(-residuals / scales) / (2 * scales * sizes)
            soundness = np.clip(sound / (sound + error_share / spans), 1e-12, 1 - 1e-12)
            error_share = 1 - soundness.mean()
            repaired = smooth + soundness * (given - smooth)
    result: Array = repaired * unit
    return result
