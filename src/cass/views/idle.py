"""Find a table's columns that have few values and say nothing of the rest, such as a year.

Such a column cuts every graph into pieces, so that no cut could ignore it.
"""

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import chdtrc
from scipy.stats import rankdata

from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows

FEW_VALUES = 11  # ten, and what gaps were filled with
FALSE_LINKS = 0.01  # the chance that an unrelated column is linked to any other
# Columns that set fewer samples apart give the test too little to go by, and may mark a rare group.
LEAST_APART = 0.1


def has_few_values(table: Array) -> Array:
    n_values = 1 + np.count_nonzero(np.diff(np.sort(table, axis=0), axis=0), axis=0)
    few: Array = n_values <= min(FEW_VALUES, len(table) / 4)
    return few


def is_idle(table: Array) -> Array:
    """Related columns form groups. One is idle if all its columns have few values, and it is
    smaller than a group with measurements. Indicators that exclude each other count as one.
    """
    if (few := has_few_values(table)).all() or not few.any():
        return np.zeros_like(few)
    ranks = rankdata(table, axis=0)
    unit = unit_rows((ranks - ranks.mean(axis=0)).T).T
    levels = np.where(few, ranks, np.ceil(ranks * FEW_VALUES / len(table)))
    links = np.array([_chances(column, unit) for column in levels.T]) < FALSE_LINKS / len(few)
    groups = connected_components(links, directed=False)[1]
    in_use = (table == table.max(axis=0)) | ~few
    sizes = (in_use @ np.eye(groups.max() + 1)[groups]).max(axis=0)[groups]
    idle: Array = ~np.isin(groups, groups[~few]) & (sizes < sizes[~few].max())
    for group in np.unique(groups[idle]):
        commonest = np.unique(table[:, groups == group], axis=0, return_counts=True)[1].max()
        idle[groups == group] = commonest <= (1 - LEAST_APART) * len(table)
    return idle


def _chances(levels: Array, ranks: Array) -> Array:
    """That each column's ranks differ so much between the levels by luck (Kruskal and Wallis)."""
    members = np.unique(levels)[:, None] == levels
    explained = np.sum((members @ ranks) ** 2 / members.sum(axis=1, keepdims=True), axis=0)
    chances: Array = chdtrc(max(len(members) - 1, 1), (len(ranks) - 1) * explained)
    return chances
