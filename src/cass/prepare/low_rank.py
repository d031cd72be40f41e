"""Fill in missing entries by regularised iterative PCA (Josse and Husson, 2012)."""

from dataclasses import dataclass

import numpy as np

from cass.prepare.projection import principal_axes
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, row_norms, svd

MAX_RANK = 100  # On faces with pixels missing, 50 loses identity and 200 fits noise.
MAX_STEPS = 30
SETTLED = 0.005  # Filling ends once a step moves the gaps by this share of a typical entry.


@dataclass(frozen=True)
class LowRank:
    """Rows ≈ `axes` times factors with these `variances`, plus `noise` on each entry."""

    axes: Array
    variances: Array
    noise: float

    @classmethod
    def start(cls, samples: Array, rank: int, rough: bool = False) -> "LowRank":
        axes, shares = principal_axes(samples, rank, rough)
        return cls(axes, shares, 0.0)

    def step(self, samples: Array, trusted: float) -> tuple["LowRank", Array]:
        """Refit by one subspace iteration, and give the samples with their noise shrunk away.

        Only the share `trusted` of the entries is data, and can show how large the noise is.
        """
        left = np.linalg.qr(samples @ self.axes)[0]
        axes, values, turn = svd(samples.T @ left)
        rest = max(np.vdot(samples, samples) - values @ values, 0)
        noise = rest / max(min(samples.shape) - len(values), 1) / trusted
        shrunk = np.maximum(values - noise / nonzero(values), 0)
        model = LowRank(axes, values**2 / len(samples), noise / len(samples))
        return model, (left @ turn.T * shrunk) @ axes.T


def regress_on_seen(
    samples: Array, seen: Array, axes: Array, ridge: Array | float
) -> tuple[Array, Array]:
    """For each row, the ridge regression of its seen entries on `axes`, and its Gram matrix."""
    size, rank = axes.shape
    products = (axes[:, :, None] * axes[:, None, :]).reshape(size, rank * rank)
    grams = (seen @ products).reshape(len(seen), rank, rank) + ridge * np.eye(rank)
    factors = np.linalg.solve(grams, (np.where(seen, samples, 0) @ axes)[:, :, None])
    return factors[:, :, 0], grams


def fill(centred: Array, seen: Array) -> Array:
    """Replace the entries that were not seen, from one low-rank model for all rows."""
    filled = np.where(seen, centred, 0)
    # A long row must not outweigh the rest.
    sizes = nonzero(row_norms(filled) / np.sqrt(nonzero(seen.mean(axis=1))))[:, None]
    filled /= sizes
    model = LowRank.start(filled, int(np.clip(min(seen.shape) // 2, 1, MAX_RANK)), rough=True)
    for _ in range(MAX_STEPS):
        model, smooth = model.step(filled, max(seen.mean(), 1e-3))
        change = np.linalg.norm((new := smooth[~seen]) - filled[~seen])
        filled[~seen] = new
        if change <= SETTLED * np.sqrt(new.size / seen.shape[1]):
            break
    return np.where(seen, centred, filled * sizes)
