"""Columns of any type: as tidy text, or as lists of numbers such as embeddings."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import polars as pl

from cass.read.tables.cells import mostly_words

_BATCH_CELLS = 1_000_000

_ENTRY = r"(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|NaN)"
# The start of a list as Python, NumPy or JSON writes it. Two entries tell it from a note like [1].
OPENING = rf"\[\s*(?:np\.float\d+\()?{_ENTRY}\)?[,\s]+(?:np\.float\d+\()?{_ENTRY}"
_opens_list = re.compile(OPENING).match


def as_text(cells: pl.Series) -> pl.Series:
    """A column of any type as text, with whole numbers written without a point."""
    if cells.dtype.is_float():
        return cells.cast(pl.String).str.strip_suffix(".0")
    if cells.dtype.is_nested():
        return pl.Series(
            [None if cell is None else str(cell) for cell in cells.to_list()], dtype=pl.String
        )
    try:
        return cells.cast(pl.String)
    except pl.exceptions.PolarsError:  # Such as bytes that are no text.
        return pl.Series([None] * len(cells), dtype=pl.String)


def stripped(columns: Sequence[pl.Series]) -> list[pl.Series]:
    """Numbers, lists of them, and tidy text: in one Unicode form, trimmed, and null if empty."""
    texts = {
        str(column): as_text(cells)
        for column, cells in enumerate(columns)
        if cells.dtype == pl.String or not (cells.dtype.is_numeric() or holds_lists(cells))
    }
    tidy = pl.all().str.strip_chars().str.normalize().replace("", None)
    cleaned = pl.DataFrame(texts).select(tidy).to_dict()
    return [cleaned.get(str(column), cells) for column, cells in enumerate(columns)]


def sample_of_cells(columns: Sequence[pl.Series]) -> list[str]:
    """Cells from every text column that may show the decimal mark."""
    texts = [cells for cells in columns if cells.dtype == pl.String]
    each = max(5, 5000 // max(1, len(texts)))
    marked = (cells.filter(cells.str.contains(r"\d[.,]\d")) for cells in texts)
    return [cell.strip() for cells in marked for cell in cells.head(each)]


def frame_of_text(rows: Iterator[Sequence[str | None]], width: int) -> pl.DataFrame:
    """Rows of cells as columns. Only a batch of them at a time is held as Python's strings."""
    schema = {str(column): pl.String for column in range(width)}
    batches = [pl.DataFrame(schema=schema)]
    while batch := list(islice(rows, max(1, _BATCH_CELLS // width))):
        batches.append(pl.DataFrame(batch, schema=schema, orient="row"))
    return pl.concat(batches)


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
