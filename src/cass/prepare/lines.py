"""Lines without noise. All points of a line are multiples of one, so they look like its copies."""

import numpy as np

from cass.prepare.copies import Copies
from cass.prepare.projection import Lift
from cass.prepare.rows import dense, divide_rows, lengths, spread_evenly, typical_rows
from cass.runtime.arrays import Matrix

LEAST_EXCESS = 10  # A line has at least this many times the copies of a typical sample.

# A line gets back enough points to fill their candidates, and so to be a piece of the graph.
POINTS_ON_A_LINE = 24


def reopen_lines(samples: Matrix, copies: Copies, lift: Lift) -> Copies:
    """Undo the merging of the large groups of multiples that their neighbours do not explain."""
    sizes = np.bincount(copies.group)
    heavy = sizes >= LEAST_EXCESS * np.median(sizes)
    if not heavy.any():
        return copies

    def directions(groups: Matrix) -> Matrix:
        lifted = lift(samples[copies.distinct[groups]].astype(float))
        return divide_rows(lifted, lengths(lifted))

    others = spread_evenly(np.flatnonzero(~heavy), 5_000)
    known, lines = directions(others), []
    for group in np.flatnonzero(heavy):
        cosines = np.abs(dense(known @ directions([group]).T))[:, 0]
        nearest = others[np.argsort(-cosines)[:POINTS_ON_A_LINE]]
        if not typical_rows(directions(np.r_[group, nearest]), shrinkage=1e-4)[0]:
            lines.append(group)
    return copies.reopen(np.array(lines), POINTS_ON_A_LINE) if lines else copies
