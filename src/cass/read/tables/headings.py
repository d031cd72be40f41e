"""Signs that a row with numbers in it is a header, and no sample."""

import numpy as np
from numpy.typing import NDArray

from cass.read.tables.cells import is_number, is_prose, is_word

Row = list[str]

# Random numbers of this count fall in order once in 20,000 rows.
_TOO_MANY_TO_BE_SORTED_BY_CHANCE = 8
_ENOUGH_ROWS = 5


def is_scale(cells: Row, below: list[Row], numeric: list[bool], *, strict: bool = False) -> bool:
    """Whether `cells` run in order, like wavelengths or 0, 1, 2, and unlike the rows `below`.

    `strict` asks for more evidence, as befits a row that already has a header above it.
    """
    positions = [i for i, is_numeric in enumerate(numeric) if is_numeric and is_number(cells[i])]
    counts_from_zero = [cells[i] for i in positions] == list(map(str, range(len(positions))))
    if not below or not positions or (len(positions) < 3 and not counts_from_zero):
        return False
    if not _in_order(_grid([cells], positions))[0]:
        return False
    grid = _grid([cells, *below], positions)
    in_order, even, far = _in_order(grid), _even(grid), _is_far(grid[0], grid[1:])
    alone_even = bool(even[0] and even[1:].mean() < 0.5)
    is_long = len(positions) >= _TOO_MANY_TO_BE_SORTED_BY_CHANCE
    has_range = len(below) >= _ENOUGH_ROWS
    if strict:
        is_alone = is_long and not in_order[1:].any()
        return has_range and sum([is_alone, alone_even, far]) >= 2

    has_word = any(is_word(cell) for cell, wanted in zip(cells, numeric, strict=False) if wanted)
    if has_word or (not cells[0] and even[0]):
        return True
    if is_long and (alone_even or not in_order[1:].any()):
        return True
    alone_whole = all(cells[i].isdecimal() for i in positions) and not any(
        all(row[i].lstrip("-").isdecimal() for i in positions) for row in below
    )
    return bool((alone_whole and (even[0] or far)) or (far and (alone_even or has_range)))


def is_even(cells: Row) -> bool:
    """Whether `cells` rise or fall in equal steps."""
    return bool(_even(_grid([cells], list(range(len(cells)))))[0])


def is_like_names(cells: Row, below: list[Row], numeric: list[bool]) -> bool:
    """Whether the words in `cells` head their columns: `flag` above A and P, or `text` above prose.

    One such column is chance among numbers, since a class may have a single member.
    """
    n_signs = 0
    for position, is_numeric in enumerate(numeric if len(below) >= _ENOUGH_ROWS else ()):
        if is_numeric or not is_word(cell := cells[position]):
            continue
        column = [row[position] for row in below]
        if cell in column and any(numeric):
            return False
        repeats = len(set(column)) <= len(column) / 2
        is_sign = repeats or (len(numeric) > 1 and " " not in cell and is_prose(column))
        n_signs += -1 if cell in column else is_sign  # `smoker` may head smoker and non-smoker.
    return n_signs >= (2 if any(numeric) else 1)


def _grid(rows: list[Row], positions: list[int]) -> NDArray[np.float64]:
    return np.array([[_value(row[i]) for i in positions] for row in rows])


def _in_order(grid: NDArray[np.float64]) -> NDArray[np.bool_]:
    """For each row, whether its numbers only rise or only fall. A few gaps do not matter."""
    left, right = grid[:, :-1], grid[:, 1:]
    n_known = (~np.isnan(left) & ~np.isnan(right)).sum(axis=1)
    n_ordered = np.maximum((left < right).sum(axis=1), (left > right).sum(axis=1))
    return np.asarray((n_ordered == n_known) & (2 * n_known >= left.shape[1]))


def _even(grid: NDArray[np.float64]) -> NDArray[np.bool_]:
    with np.errstate(all="ignore"):
        steps = np.diff(grid)
        largest = np.fmax.reduce(steps, axis=1, keepdims=True, initial=-np.inf)
        are_equal = np.isclose(steps, largest, rtol=0.02, atol=0) | np.isnan(steps)
    return np.asarray(_in_order(grid) & are_equal.all(axis=1))


def _is_far(row: NDArray[np.float64], others: NDArray[np.float64]) -> bool:
    """Whether most of `row` lies outside the range of `others`, by more than that range."""
    low, high = np.fmin.reduce(others, axis=None), np.fmax.reduce(others, axis=None)
    with np.errstate(all="ignore"):
        return bool(np.mean((row < 2 * low - high) | (row > 2 * high - low)) > 0.5)


def _value(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return np.nan
