"""What kind of data some samples are. It is decided once, by shares of the observed values."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.prepare.rows import dense, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import unit_rows
from cass.views.counts import SPARSE_SHARE
from cass.views.table import TableScaling

# Wider inputs are pictures, spectra, embeddings, terms or genes, whose columns share a unit.
MOST_TABLE_COLUMNS = 150
# Narrower ones are tables, even if their numbers are whole or their columns move together.
LEAST_CHANNELS = 30

FEW_VALUES = 11  # ten, and what gaps were filled with
ALIKE_SIZES = 4  # the largest ratio between columns whose sizes are alike
LONG_TAIL = 2.5  # The last centile of counts is this many times the last decile. Pixels reach 1.6.
SMOOTH = 0.96  # the median correlation of neighbouring bands. The pixels of faces reach 0.95.

_ROWS = 1_000  # that are looked at


@dataclass(frozen=True)
class Kind:
    """The default says nothing of the samples, so they are taken as they are.

    `amounts` are not negative, so they may be counts even where `counts` is in doubt. A table's
    columns are `alike` if they are all of about one size.
    """

    table: TableScaling | None = None
    few_valued: bool = False
    alike: bool = False
    sparse: bool = False
    amounts: bool = False
    counts: bool = False
    smooth: bool = False

    @classmethod
    def of(cls, samples: Matrix) -> "Kind":
        """NaN is not observed. Columns that never vary play no part."""
        columns = _varying(samples)
        if not len(columns):
            return cls()
        rows = samples[spread_evenly(np.arange(samples.shape[0]), _ROWS)][:, columns]
        entries = rows.data if sp.issparse(rows) else rows.ravel()
        entries = spread_evenly(entries[np.abs(entries) > 0], 100_000)
        n_stored = rows.count_nonzero() if sp.issparse(rows) else np.sum(np.abs(rows) > 0)
        sparse = bool(n_stored < (1 - SPARSE_SHARE) * np.prod(rows.shape))
        amounts = bool(np.sum(entries > 0) > 0.99 * len(entries))
        many = len(columns) >= LEAST_CHANNELS
        if not sparse or len(columns) <= MOST_TABLE_COLUMNS:
            rows = _with_means(dense(rows).astype(float))
        if many and amounts and _are_counts(entries[entries > 0], None if sparse else rows):
            return cls(sparse=sparse, amounts=True, counts=True)
        smooth = many and not sparse and _neighbours_correlation(rows) > SMOOTH
        if len(columns) > MOST_TABLE_COLUMNS:
            return cls(sparse=sparse, amounts=amounts, smooth=smooth)
        sizes = np.linalg.norm(unit_rows(rows), axis=0)
        return cls(
            TableScaling.fit(samples, columns),
            few_valued=bool(has_few_values(rows).any()),
            alike=bool(sizes.max() <= ALIKE_SIZES * sizes.min()),
            smooth=smooth,
        )


def has_few_values(table: Array) -> Array:
    n_values = 1 + np.count_nonzero(np.diff(np.sort(table, axis=0), axis=0), axis=0)
    few: Array = n_values <= min(FEW_VALUES, len(table) / 4)
    return few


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


def _are_counts(positive: Array, dense_rows: Array | None) -> bool:
    """Whether most values are multiples of one step, and unless sparse, spread as counts do."""
    for step in (np.quantile(positive, 0.01, method="lower"), 1):
        multiples = positive / step
        if np.mean(np.abs(multiples - multiples.round()) < 1e-3 * multiples.clip(max=1)) > 0.5:
            if dense_rows is None:
                return True
            # Counts vary at least as a Poisson variable does. Ratings and yes or no vary less.
            spread = np.mean(dense_rows.var(axis=0) >= step * dense_rows.mean(axis=0)) > 0.5
            return bool(
                spread and np.quantile(positive, 0.99) >= LONG_TAIL * np.quantile(positive, 0.9)
            )
    return False


def _neighbours_correlation(rows: Array) -> float:
    columns = unit_rows((rows - rows.mean(axis=0)).T)
    return float(np.median(np.vecdot(columns[1:], columns[:-1])))
