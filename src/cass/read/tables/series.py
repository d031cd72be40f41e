"""Columns of any type as tidy text."""

from collections.abc import Sequence

import polars as pl

from cass.read.tables.lists import holds_lists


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
