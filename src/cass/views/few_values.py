"""A table's columns with few values, such as a year or a dummy, and what they say of the rest.

Such a column cuts every graph into pieces, so that no cut of the graph can ignore it.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.special import chdtrc
from scipy.stats import rankdata

from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, unit_rows

FEW_VALUES = 11  # ten, and what gaps were filled with
FALSE_LINKS = 0.01  # the chance that an unrelated column is linked to any other
# Columns that set fewer samples apart give the test too little to go by, and may mark a rare group.
LEAST_APART = 0.1


def has_few_values(table: Array) -> Array:
    n_values = 1 + np.count_nonzero(np.diff(np.sort(table, axis=0), axis=0), axis=0)
    few: Array = n_values <= min(FEW_VALUES, len(table) / 4)
    return few


@dataclass(frozen=True)
class RankedTable:
    """Each column's ranks, centred and at unit length, and which columns are `few_valued`."""

    ranks: Array
    few_valued: Array

    @classmethod
    def of(cls, table: Array) -> "RankedTable":
        ranks = rankdata(table, axis=0)
        return cls(unit_rows((ranks - ranks.mean(axis=0)).T).T, has_few_values(table))

    def explained(self, groups: Array) -> Array:
        """The share of each column's variance that lies between the groups, numbered from 0."""
        members = sp.csc_array((np.ones(len(groups)), groups, np.arange(len(groups) + 1)))
        sizes = nonzero(np.bincount(groups))[:, None]
        shares: Array = np.sum((members @ self.ranks) ** 2 / sizes, axis=0)
        return shares


def is_idle(table: Array, few: Array) -> Array:
    """Which of the columns with `few` values are unrelated to the measurements.

    Related columns form groups. One is idle if all its columns have few values, and it is smaller
    than a group with measurements. Indicators that exclude each other count as one.
    """
    if few.all() or not few.any():
        return np.zeros_like(few)
    ranked = RankedTable.of(table)
    bands = np.ceil(rankdata(table, axis=0) * FEW_VALUES / len(table))
    chances = np.array([_chances(levels, ranked) for levels in np.where(few, table, bands).T])
    groups = connected_components(chances < FALSE_LINKS / len(few), directed=False)[1]
    in_use = (table == table.max(axis=0)) | ~few
    sizes = (in_use @ np.eye(groups.max() + 1)[groups]).max(axis=0)[groups]
    idle: Array = ~np.isin(groups, groups[~few]) & (sizes < sizes[~few].max())
    for group in np.unique(groups[idle]):
        commonest = np.unique(table[:, groups == group], axis=0, return_counts=True)[1].max()
        idle[groups == group] = commonest <= (1 - LEAST_APART) * len(table)
    return idle


def _chances(levels: Array, table: RankedTable) -> Array:
    """That each column's ranks differ so much between the levels by luck (Kruskal and Wallis)."""
    groups = np.unique(levels, return_inverse=True)[1]
    chances: Array = chdtrc(max(groups.max(), 1), (len(groups) - 1) * table.explained(groups))
    return chances
