"""Whether new samples are like the fitted ones: do they fit a cluster, and keep to the ranges?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.special import bdtrc

from cass.prepare.frames import listed
from cass.prepare.rows import dense
from cass.runtime.arrays import Array, Matrix
from cass.subspaces.outliers import LEAST_COMPANY, MISFIT_FLOOR, leeway
from cass.subspaces.subspace import REFINEMENT_SIZE

# A warning needs this many more of the samples than is usual, and more than chance would give.
EXCESS = 0.1
CHANCE = 1e-3

LEAST_EXCESS = 1.1  # A sample that fits nowhere has at least this many times the usual misfit.

# A value has left its column's range if it lies this many widths of the range outside it. One at
# the second distance needs no others to bear it out.
MARGINS = (0.05, 2.0)


@dataclass(frozen=True)
class Baseline:
    """What the fitted samples were like.

    The share `strays` of them scored below their cluster's entry of `floors`, or were outliers.
    """

    floors: Array
    strays: float
    lows: Array
    highs: Array
    size: int

    @classmethod
    def fit(cls, samples: Matrix, labels: Array, scores: Array, taken: Array) -> "Baseline":
        """Each cluster's subspace has `taken` degrees of freedom from its members.

        So it fits them better than it will fit new samples, and their misfits are raised for that.
        """
        own, sizes = labels[labels >= 0], np.bincount(labels + 1, minlength=len(taken) + 1)[1:]
        fitted = np.minimum(sizes, REFINEMENT_SIZE)
        misfits = np.maximum(1 - scores[labels >= 0], MISFIT_FLOOR)
        misfits *= (fitted / np.maximum(fitted - taken, MISFIT_FLOOR))[own]
        logs, medians = np.log(np.minimum(misfits, 1)), np.zeros(len(taken))
        for label in np.flatnonzero(sizes):
            medians[label] = np.median(logs[own == label])
        margin = max(leeway(logs - medians[own]), np.log(LEAST_EXCESS))
        limits = np.minimum(medians + margin, np.log((1 + np.exp(medians)) / 2))
        n_strays = np.sum(logs > limits[own]) + len(labels) - len(own)
        ends = (dense(end).astype(float) for end in (samples.min(axis=0), samples.max(axis=0)))
        strays = float(n_strays + 1) / (len(labels) + 2)
        return cls(1 - np.exp(limits), strays, next(ends), next(ends), len(labels))

    def count(self, block: Matrix, labels: Array, scores: Array) -> Array:
        """How many rows there are, how many fit nowhere, and for each margin and column how many
        lie outside. The counts of several blocks add up."""
        counts = [np.array([len(labels), np.sum((labels < 0) | (scores < self.floors[labels]))])]
        widths = np.maximum(self.highs - self.lows, 1e-6 * np.abs(self.highs))
        for margin in MARGINS:
            low, high = self.lows - margin * widths, self.highs + margin * widths
            if sp.issparse(block):
                out = (block.data < low[block.indices]) | (block.data > high[block.indices])
                counts.append(np.bincount(block.indices[out], minlength=len(low)))
            else:
                counts.append(np.sum((block < low) | (block > high), axis=0))
        return np.concatenate(counts)

    def doubt(self, counts: Array, names: Sequence[object], *, affine: bool) -> str:
        """What to say of the samples that were counted, if anything."""
        (size, n_strays), (outside, far) = counts[:2], counts[2:].reshape(2, -1)
        sentences = []
        if n_strays >= LEAST_COMPANY and _exceeds(n_strays, size, self.strays, CHANCE):
            sentences.append(
                f"{n_strays / size:.0%} of the new samples fit no cluster, against "
                f"{self.strays:.0%} of the fitted ones."
            )
        left = _exceeds(outside, size, 0.01 + 2 / self.size, CHANCE / len(names))
        left |= (far > size / 2) & (self.highs > self.lows)
        if left.any() and (affine or left.mean() <= 0.5):  # Directions ignore a common factor.
            worst = sorted(np.flatnonzero(left).tolist(), key=lambda i: (-outside[i], -far[i]))
            share = outside[worst[0]] / size
            sentences.append(
                f"Values of {listed([names[i] for i in worst])} lie outside the fitted range, in "
                f"{share:.0%} of the samples.{' Has a unit changed?' * bool(share > 0.5)}"
            )
        return " ".join(sentences)


def _exceeds(count: Array, size: int, usual: float, chance: float) -> Array:
    exceeds: Array = (count > (usual + EXCESS) * size) & (bdtrc(count - 1, size, usual) < chance)
    return exceeds
