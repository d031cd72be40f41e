"""Fill in missing entries: first under one model, and then, given labels, within clusters."""

from dataclasses import dataclass

import numpy as np

from cass.prepare.low_rank import LowRank, fill, fill_from_scratch
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, row_norms
from cass.runtime.memory import check_fits
from cass.runtime.parallel import blocks, map_blocks
from cass.runtime.progress import report

CLUSTER_RANK = 15
ROUNDS = 6  # of fitting each cluster and moving samples to the one that explains them best
HELD_BACK = 0.02  # share of the seen entries that judge between the two completions


@dataclass(frozen=True)
class Completion:
    """`overall` is the samples over `scales`, completed under one model for them all."""

    samples: Array
    scales: Array
    overall: Array

    @classmethod
    def start(cls, samples: Array) -> "Completion":
        check_fits(80 * samples.size, "Completing the missing values")
        report("completing")
        seen = ~np.isnan(samples)
        known = np.where(seen, samples, 0).astype(float)
        # Neither a long sample nor a column in a small unit may outweigh the rest.
        units = row_norms((known / nonzero(row_norms(known))[:, None]).T)
        units = nonzero(units / np.sqrt(nonzero(seen.mean(axis=0))))
        units = np.maximum(units, units.max() * 1e-12)
        scales = nonzero(row_norms(known / units) / np.sqrt(seen.mean(axis=1)))[:, None] * units
        return cls(samples, scales, fill_from_scratch(known / scales, seen))

    def first(self) -> Array:
        return self._restore(self.overall)

    def given(self, labels: Array) -> Array:
        """The completion, overall or by cluster, that predicts some held-back entries better.

        One model for all samples suits faces, and one for each cluster suits clean subspaces.
        """
        report("completing")
        seen = ~np.isnan(self.samples)
        # A mask that someone drew with a common seed must not be the one that is held back.
        held = seen & (np.random.default_rng(seen.sum()).random(seen.shape) < HELD_BACK)
        trial = fill_from_scratch(self.overall, seen & ~held)
        overall, by_cluster = (
            np.sum((filled - self.overall)[held] ** 2)
            for filled in (trial, _fill_by_cluster(trial, seen & ~held, labels))
        )
        if overall <= by_cluster:
            return self.first()
        return self._restore(_fill_by_cluster(self.overall, seen, labels))

    def _restore(self, filled: Array) -> Array:
        return np.where(np.isnan(self.samples), filled * self.scales, self.samples)


def _fill_by_cluster(filled: Array, seen: Array, labels: Array) -> Array:
    for _ in range(ROUNDS):
        filled, labels = _reassign(filled, seen, labels)
    return filled


def _reassign(filled: Array, seen: Array, labels: Array) -> tuple[Array, Array]:
    def fit(members: Array) -> LowRank:
        rank = max(1, min(CLUSTER_RANK, len(members) // 3, 2 * filled.shape[1] // 3))
        return fill(filled[members], seen[members], rank, n_steps=10)[0]

    models = map_blocks(fit, [np.flatnonzero(labels == label) for label in np.unique(labels)])

    def explain(block: slice) -> tuple[Array, Array]:
        misfits, rows = zip(*(m.explain(filled[block], seen[block]) for m in models), strict=True)
        best = np.argmin(misfits, axis=0)
        return np.array(rows)[best, np.arange(len(best))], best

    parts = map_blocks(explain, blocks(len(filled), 256))
    suggested, labels = map(np.concatenate, zip(*parts, strict=True))
    return np.where(seen, filled, suggested), labels
