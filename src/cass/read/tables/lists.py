"""Cells that hold a list of numbers, such as an embedding."""

import re

import polars as pl

from cass.read.tables.cells import mostly_words

_ENTRY = r"(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|NaN)"
# The start of a list as Python, NumPy or JSON writes it. Two entries tell it from a note like [1].
OPENING = rf"\[\s*(?:np\.float\d+\()?{_ENTRY}\)?[,\s]+(?:np\.float\d+\()?{_ENTRY}"
_opens_list = re.compile(OPENING).match


def is_list(cell: str) -> bool:
    """Whether `cell` is a list of numbers, written out as text."""
    return cell[:1] == "[" and bool(_opens_list(cell))


def holds_lists(cells: pl.Series) -> bool:
    """Whether a column holds lists of numbers, as a type or as text."""
    if cells.dtype.is_numeric():
        return False
    if cells.dtype == pl.List(pl.String):  # In JSON, one "n/a" turns all the entries to text.
        return not mostly_words(cells.drop_nulls().head(5).explode().drop_nulls())
    if isinstance(cells.dtype, pl.List | pl.Array):
        return bool(cells.dtype.inner.is_numeric())
    if cells.dtype != pl.String:
        return False
    first = cells.drop_nulls().head(5).to_list()
    return 2 * sum(map(is_list, first)) > len(first)


def entries(cells: pl.Series) -> pl.Series:
    """A column of lists, in which the entries of a list that was text are still text."""
    if isinstance(cells.dtype, pl.Array):
        return cells.arr.to_list()
    if cells.dtype != pl.String:
        return cells
    return cells.str.replace_all(r"np\.float\d+", "").str.extract_all(r"[^\s,\[\]()]+")


def usual_length(cells: pl.Series) -> int:
    """The length of most of the lists in a column."""
    lengths = entries(cells.drop_nulls().head(100)).list.len()
    return max(lengths.mode().to_list(), default=0)
