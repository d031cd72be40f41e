"""What kind of data some samples are. It is decided once, by shares of the observed values."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.prepare.rows import dense, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import unit_rows
from cass.views.counts import SPARSE_SHARE
from cass.views.few_values import has_few_values, is_idle
from cass.views.table import TableScaling

# Wider inputs are pictures, spectra, embeddings, terms or genes, whose columns share a unit.
MOST_TABLE_COLUMNS = 150
# Narrower ones are tables, even if their numbers are whole.
LEAST_CHANNELS = 30

ALIKE_SIZES = 4  # the largest ratio between columns whose sizes are alike
# The last centile of counts is this many times the last decile. That of pixels reaches 1.6.
LONG_TAIL, SOME_TAIL = 2.5, 1.6

_ROWS = 1_000  # that are looked at


@dataclass(frozen=True)
class Kind:
    """The default says nothing of the samples, so they are taken as they are.

    `maybe_counts` have a shorter tail than counts, or are no multiples of one step. A table's
    columns are `alike` if they are all of about one size. Wide samples are `symmetric` if their
    values reach as far below 0 as above, as in embeddings, so that there is no skew to undo.
    """

    table: TableScaling | None = None
    few_valued: bool = False
    alike: bool = False
    sparse: bool = False
    counts: bool = False
    maybe_counts: bool = False
    symmetric: bool = False

    @classmethod
    def of(cls, samples: Matrix, *, to_cluster: bool = False) -> "Kind":
        """NaN is not observed. Columns that never vary play no part.

        Nor do idle ones in a table `to_cluster`. They may well tell a classifier the class.
        """
        columns = _varying(samples)
        if not len(columns):
            return cls()
        rows = samples[spread_evenly(np.arange(samples.shape[0]), _ROWS)][:, columns]
        entries = rows.data if sp.issparse(rows) else rows.ravel()
        entries = spread_evenly(entries[np.abs(entries) > 0], 100_000)
        n_stored = rows.count_nonzero() if sp.issparse(rows) else np.sum(np.abs(rows) > 0)
        sparse = bool(n_stored < (1 - SPARSE_SHARE) * np.prod(rows.shape))
        many = len(columns) >= LEAST_CHANNELS
        if not sparse or len(columns) <= MOST_TABLE_COLUMNS:
            rows = _with_means(dense(rows).astype(float))
        signs = _signs_of_counts(entries, None if sparse else rows) if many else 0
        if signs == 2:
            return cls(sparse=sparse, counts=True)
        if len(columns) > MOST_TABLE_COLUMNS:
            low, high = np.quantile(entries, [0.01, 0.99]) if len(entries) else (0, 0)
            symmetric = bool(abs(low + high) < (high - low) / 10)
            return cls(sparse=sparse, maybe_counts=signs == 1, symmetric=symmetric)
        sizes, few = np.linalg.norm(unit_rows(rows), axis=0), has_few_values(rows)
        return cls(
            TableScaling.fit(samples, columns[~is_idle(rows, few)] if to_cluster else columns),
            few_valued=bool(few.any()),
            alike=bool(sizes.max() <= ALIKE_SIZES * sizes.min()),
        )


def _varying(samples: Matrix) -> Array:
    if not sp.issparse(samples):
        return np.flatnonzero(np.fmax.reduce(samples) > np.fmin.reduce(samples))
    used: Array = np.flatnonzero(np.bincount(samples.indices))
    if len(used) > 10 * MOST_TABLE_COLUMNS or not len(used):
        return used
    varying: Array = used[dense(samples[:, used].max(axis=0) - samples[:, used].min(axis=0)) > 0]
    return varying


def _with_means(rows: Array) -> Array:
    seen = ~np.isnan(rows)
    return np.where(seen, rows, np.nansum(rows, axis=0) / np.maximum(seen.sum(axis=0), 1))


def _signs_of_counts(entries: Array, dense_rows: Array | None) -> int:
    """2 if the entries that are not 0 are counts, 1 if they may be, and 0 if they are not."""
    positive = entries[entries > 0]
    if len(positive) <= 0.99 * len(entries):
        return 0
    step = _step(positive)
    if dense_rows is None:
        return 2 if step else 1
    # Counts vary at least as a Poisson variable does. Ratings and yes or no vary less.
    if np.mean(dense_rows.var(axis=0) >= step * dense_rows.mean(axis=0)) <= 0.5:
        return 0
    if (width := dense_rows.shape[1]) <= MOST_TABLE_COLUMNS:  # Amounts beside ratings are no tail.
        smaller = dense_rows[:, np.argsort(dense_rows.mean(axis=0))[: -width // 10]]
        positive = smaller[smaller > 0]
    tail = np.quantile(positive, 0.99) / np.quantile(positive, 0.9)
    return 2 if step and tail >= LONG_TAIL else int(tail >= SOME_TAIL)


def _step(positive: Array) -> float:
    """What most values are multiples of, or 0."""
    for step in (np.quantile(positive, 0.01, method="lower"), 1):
        multiples = positive / step
        if np.mean(np.abs(multiples - multiples.round()) < 1e-3 * multiples.clip(max=1)) > 0.5:
            return float(step)
    return 0.0
