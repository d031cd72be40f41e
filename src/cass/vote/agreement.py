"""How alike two partitions are."""

import numpy as np

from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.compiling import compiled_in_place

_ROWS = 2_000  # tell an adjusted Rand index to within about 0.02


def agreement(first: Array, second: Array) -> float:
    """The adjusted Rand index of two cuts, times the share of the samples that both place."""
    return float(_agreements(first[None], second[None])[0, 0])


def agreements(some: Array, others: Array) -> Array:
    """The `agreement` of each row of `some` with each of `others`, on a sample of a large input."""
    rows = spread_evenly(np.arange(some.shape[1]), _ROWS)
    return _agreements(some[:, rows], others[:, rows])


def _agreements(some: Array, others: Array) -> Array:
    some, others = (np.array(part, np.int32, order="C") for part in (some, others))
    table = np.zeros((some.max(initial=0) + 2, others.max(initial=0) + 2), np.int32)
    _count_pairs(some, others, table, counts := np.empty((4, len(some), len(others))))
    n_placed, together, in_first, in_second = counts
    chance = in_first * in_second / np.maximum(n_placed * (n_placed - 1) / 2, 1)
    room = (in_first + in_second) / 2 - chance
    index = np.divide(together - chance, room, out=1.0 * (n_placed > 1), where=room > 1e-9)
    result: Array = index * n_placed / some.shape[1]
    return result


@compiled_in_place
def _count_pairs(some: Array, others: Array, table: Array, counts: Array) -> None:
    """Count the samples that both place, and the pairs that both, the first and the second join.

    `table` is zeros, before and after. Its last row and column hold the sizes of the clusters.
    """
    for i in range(len(some)):
        for j in range(len(others)):
            n_placed = together = in_first = in_second = 0
            for row in range(some.shape[1]):
                a, b = some[i, row], others[j, row]
                if a >= 0 and b >= 0:
                    n_placed += 1
                    together += table[a, b]
                    in_first += table[a, -1]
                    in_second += table[-1, b]
                    table[a, b] += 1
                    table[a, -1] += 1
                    table[-1, b] += 1
            for row in range(some.shape[1]):
                a, b = some[i, row], others[j, row]
                table[a, b] = table[a, -1] = table[-1, b] = 0
            counts[0, i, j], counts[1, i, j] = n_placed, together
            counts[2, i, j], counts[3, i, j] = in_first, in_second
