"""Fill in missing entries: first under one model, and then, given labels, within clusters.

Neither depends on the columns' units, their origins or their order.
"""

from dataclasses import dataclass

import numpy as np

from cass.prepare.frames import MOST_COLUMNS
from cass.prepare.low_rank import fill
from cass.prepare.rows import map_rows
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero
from cass.runtime.memory import check_fits
from cass.runtime.progress import report
from cass.subspaces.mixture import Mixture, column_units
from cass.subspaces.rule import members_of_each
from cass.views.counts import is_sparse

FEW_GAPS = 0.01  # A smaller share of the entries does not pay for clustering twice.
ROUNDS = 6  # of fitting each cluster and moving samples to the one that explains them best
HELD_BACK = 0.05  # share of the seen entries that judge between the two completions


@dataclass(frozen=True)
class Completion:
    samples: Array
    units: Array
    overall: Array

    @classmethod
    def start(cls, samples: Array) -> "Completion":
        check_fits(80 * samples.size, "Completing the missing values")
        report("completing")
        units = column_units(samples)
        return cls(samples, units, _like_the_seen(samples, _overall(samples, units)))

    def given(self, labels: Array) -> Array:
        """The completion, overall or by cluster, that predicts some held-back entries better.

        One model for all samples suits faces, and one for each cluster suits clean subspaces.
        """
        report("completing")
        rows = members_of_each(labels)
        samples, labels = self.samples[rows], labels[rows]
        # Entries are drawn by their values, so that no order of rows or columns can matter.
        values = (self.overall[rows] - self.overall[rows].mean(axis=0)) / self.units
        draws = 997 * np.pi * (values + np.linalg.norm(values, axis=1, keepdims=True)) % 1
        held = ~np.isnan(samples) & (draws < HELD_BACK)
        trial = np.where(held, np.nan, samples)
        overall = _overall(trial, self.units)
        errors = [
            np.abs((filled - samples) / self.units)[held].sum()
            for filled in (overall, self._by_cluster(trial, overall, labels)(trial))
        ]
        if errors[0] <= errors[1]:
            return self.overall
        mixture = self._by_cluster(samples, self.overall[rows], labels)
        return _like_the_seen(self.samples, map_rows(mixture, self.samples))

    def _by_cluster(self, samples: Array, filled: Array, labels: Array) -> Mixture:
        """A cluster learns to explain its misplaced members, so at first all sit out in turn."""
        for turn in range(ROUNDS):
            rows = np.flatnonzero(np.arange(len(samples)) % 3 != turn)
            members = [rows[labels[rows] == label] for label in np.unique(labels[rows])]
            mixture = Mixture.fit(filled, members, self.units, np.isfinite(samples).mean())
            filled, labels = mixture.explain(samples)
        return mixture


def _overall(samples: Array, units: Array) -> Array:
    seen = ~np.isnan(samples)
    known = np.where(seen, samples, 0).astype(float)
    if samples.shape[1] > MOST_COLUMNS and is_sparse(known[seen][None]):
        return known
    means = known.sum(axis=0) / nonzero(seen.sum(axis=0))
    return np.where(seen, known, fill((known - means) / units, seen) * units + means)


def _like_the_seen(samples: Array, filled: Array) -> Array:
    """What is never negative stays so, and counts stay whole."""
    filled = np.where((filled < 0) & ~(samples < 0).any(axis=0), 0, filled)
    is_whole = samples.shape[1] > MOST_COLUMNS and not (samples % 1 > 0).any()
    return filled.round() if is_whole else filled
