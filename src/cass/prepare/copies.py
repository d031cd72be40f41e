"""Collapse copies. A sample with copies is explained by them alone, and the graph falls apart."""

from dataclasses import dataclass

import numpy as np

from cass.prepare.bursts import burst_radius, follow_leaders
from cass.prepare.projection import Lift
from cass.prepare.rows import map_rows, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import row_norms, unit_rows

# Radii, as shares of the distance within which a typical sample has 5 % of the others. The first
# covers rounding and storage. The second also covers re-measured samples, and is far below the
# distance between any two of the faces or digits that were tried.
COPY_RADIUS = 2e-4
NEAR_COPY_RADIUS = 0.02

# A tight group is a burst, and not a cluster, if an average cluster would hold this many of them.
BURSTS_A_CLUSTER = 4

# Directions are compared through this many random projections, which keep distances to within
# a factor of about 2.
_SKETCH_SIZE = 16
_MAX_PASSES = 12


@dataclass(frozen=True)
class Copies:
    """`distinct` holds one row of each group, and `group[i]` is row i's place in it, or -1.

    `distinct` is ordered by the samples' values, so later stages cannot depend on the row order.
    `sign` is -1 for a row that is the negative of the one that stands for it.
    """

    distinct: Array
    group: Array
    sign: Array

    def by_row(self, labels: Array) -> Array:
        """Every row's label, from those of the distinct rows."""
        return np.where(self.group >= 0, labels[self.group], -1)

    def within(self, rows: Array, places: Array) -> "Copies":
        """The same groups in a larger input, of which these were the `rows`.

        `places` gives for each row of that input the one here that it equals, or -1.
        """
        group = np.where(places >= 0, self.group[places], -1)
        return Copies(rows[self.distinct], group, self.sign.astype(np.int8)[places])

    def reopen(self, groups: Array, count: int) -> "Copies":
        """Let up to `count` more rows of each of these groups stand for themselves."""
        others = np.setdiff1d(np.flatnonzero(np.isin(self.group, groups)), self.distinct)
        rows = np.concatenate([others[self.group[others] == group][:count] for group in groups])
        group, sign = self.group.copy(), self.sign.copy()
        group[rows], sign[rows] = len(self.distinct) + np.arange(len(rows)), 1
        return Copies(np.r_[self.distinct, rows], group, sign)


def collapse(
    samples: Matrix,
    rows: Array,
    lift: Lift,
    at_least: int,
    *,
    near: bool,
    n_clusters: int | None = None,
) -> Copies:
    """Merge copies. With `near`, merge near copies and bursts, unless under `at_least` remain."""
    if near:
        burst = 0 if n_clusters is None else len(rows) // (BURSTS_A_CLUSTER * n_clusters)
        copies = find_copies(samples, rows, lift, NEAR_COPY_RADIUS, burst)
        if len(copies.distinct) >= at_least:
            return copies
    return find_copies(samples, rows, lift, COPY_RADIUS)


def find_copies(
    samples: Matrix, rows: Array, lift: Lift, radius: float, largest_burst: int = 0
) -> Copies:
    """Group the given rows by direction, whatever their length or sign."""
    rng = np.random.default_rng(0)
    directions = rng.normal(size=(lift(samples[:1]).shape[1], _SKETCH_SIZE))
    sketch = map_rows(lambda block: unit_rows(lift(block) @ directions), samples, rows)
    signs = np.where(sketch[:, 0] < 0, -1, 1)
    order = np.argsort(sketch[:, 1] * signs, kind="stable")
    rows, signs = rows[order], signs[order]
    sketch = sketch[order] * signs[:, None]

    reach = max(radius * _typical_distance(sketch), 1e-12)
    leaders = places = np.arange(len(rows))
    for _ in range(_MAX_PASSES):
        kept, moved = np.unique(
            _follow_within_cells(sketch[leaders], reach, rng), return_inverse=True
        )
        if len(kept) == len(leaders):
            break
        leaders, places = leaders[kept], moved[places]
    if (
        span := burst_radius(sketch[leaders], largest_burst * len(leaders) // len(rows))
    ) is not None:
        kept, moved = np.unique(follow_leaders(sketch[leaders], span), return_inverse=True)
        leaders, places = leaders[kept], moved[places]

    leader = leaders[places]
    group, sign = np.full(samples.shape[0], -1), np.ones(samples.shape[0])
    group[rows] = places
    sign[rows] = signs * signs[leader] * np.sign(np.vecdot(sketch, sketch[leader]))
    return Copies(rows[leaders], group, sign)


def _typical_distance(sketch: Array) -> float:
    probes, others = spread_evenly(sketch, 100), spread_evenly(sketch, 1_000)
    place = (len(others) - 1) // 20
    others = others[np.argpartition(-np.abs(probes @ others.T), place)[:, place]]
    return float(np.median(np.minimum(row_norms(probes - others), row_norms(probes + others))))


def _follow_within_cells(sketch: Array, reach: float, rng: np.random.Generator) -> Array:
    """Lay a random grid over the rows. Those near the first row of their cell follow it."""
    cells = np.floor(np.abs(sketch) / (16 * reach) + rng.random(_SKETCH_SIZE)).astype(np.int64)
    keys = cells @ rng.integers(2**62, size=_SKETCH_SIZE)
    _, firsts, cell = np.unique(keys, return_index=True, return_inverse=True)
    followed = np.arange(len(sketch))
    shared = np.flatnonzero(firsts[cell] != followed)
    own, first = sketch[shared], sketch[firsts[cell[shared]]]
    near = shared[np.minimum(row_norms(own - first), row_norms(own + first)) <= reach]
    followed[near] = firsts[cell[near]]
    return followed
