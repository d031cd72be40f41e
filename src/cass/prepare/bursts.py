"""Bursts: a sample that was measured many times over, such as the frames of a still scene.

A burst fills its members' candidates, so that the graph falls into one piece for each. It shows as
a jump in the distances from a sample to the others.
"""

import numpy as np

from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.compiling import compiled

# The distance grows by this factor at the edge of a burst, around this share of the samples.
# Points at random on a line, the worst case, have such a jump around a tenth of them.
JUMP = 2.5
LEAST_SHARE = 1 / 3

SMALLEST = 4  # Smaller bursts leave enough candidates.


def burst_radius(sketch: Array, largest: int) -> float | None:
    """A distance that spans a burst of at most `largest` rows, if there are bursts."""
    largest = min(largest, len(sketch) - 1)
    if largest < SMALLEST:
        return None
    probes = spread_evenly(sketch, 60)
    squares = 2 - 2 * np.abs(probes @ sketch.T)
    squares = np.sort(np.partition(squares, largest)[:, : largest + 1])[:, SMALLEST - 1 :]
    nearest = np.sqrt(np.maximum(squares, 1e-15))
    ratios = nearest[:, 1:] / nearest[:, :-1]
    jumping = np.flatnonzero(ratios.max(axis=1) >= JUMP)
    if len(jumping) < LEAST_SHARE * len(probes):
        return None
    edges = ratios[jumping].argmax(axis=1)
    return float(np.median(np.sqrt(nearest[jumping, edges] * nearest[jumping, edges + 1])))


@compiled
def follow_leaders(sketch: Array, radius: float) -> Array:
    """Each row follows the first leader within `radius`, whatever the sign, or becomes a leader."""
    followed, leaders = np.arange(len(sketch)), np.empty(len(sketch), np.int64)
    n_leaders, least_cosine = 0, 1 - radius**2 / 2
    for row in range(len(sketch)):
        for leader in leaders[:n_leaders]:
            cosine = 0.0
            for j in range(sketch.shape[1]):
                cosine += sketch[row, j] * sketch[leader, j]
            if abs(cosine) >= least_cosine:
                followed[row] = leader
                break
        if followed[row] == row:
            leaders[n_leaders] = row
            n_leaders += 1
    return followed
