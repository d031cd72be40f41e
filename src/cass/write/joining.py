"""Put the columns of the user's own table beside the results."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cass.runtime.arrays import Array
from cass.write.table import Cells, Columns, check_sheet_holds

if TYPE_CHECKING:
    import polars as pl

# What a spreadsheet can hold as a number: no leading zero, and at most 15 digits if it is whole.
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][+-]?\d{1,2})?", re.ASCII)


def columns_to_join(
    columns: "Sequence[pl.Series]", output: Path, features: Collection[str], decimal: str
) -> Columns:
    """The input's columns, as cells fit for `output`. Raise if it cannot hold them whole.

    A text file gets each cell as it was typed. In a workbook, numerals become numbers where they
    are `features`, or where a whole column reads the same as numbers, so that 007 stays 007.
    """
    joined = [(column.name, _cells(column)) for column in columns]
    if output.suffix.lower() != ".xlsx":
        return joined
    check_sheet_holds(joined)
    return [(name, _with_numbers(cells, name in features, decimal)) for name, cells in joined]


def beside(own: Columns, results: Mapping[str, Array]) -> Columns:
    """The user's columns, then the results. A result whose name is taken gets a prefix."""
    taken = {name.casefold() for name, _ in own}
    joined = list(own)
    for name, column in results.items():
        while name.casefold() in taken:
            name = f"cass_{name}"
        joined.append((name, column))
    return joined


def _cells(column: "pl.Series") -> Cells:
    import polars as pl

    if column.dtype == pl.Float32:  # Its digits as they print, not those of the nearest float64.
        return column.cast(pl.String).cast(pl.Float64)
    if column.dtype in (pl.String, pl.Boolean, pl.Float64) or column.dtype.is_integer():
        return column
    return [_as_text(cell) for cell in column.to_list()]


def _as_text(cell: object) -> str | None:
    if isinstance(cell, list | dict):
        return json.dumps(cell, default=str, ensure_ascii=False)
    return None if cell is None else str(cell)


def _with_numbers(cells: Cells, is_feature: bool, decimal: str) -> Cells:
    def converted(cell: object) -> object:
        if not isinstance(cell, str) or (decimal != "." and "." in cell):
            return cell
        numeral = cell.replace(decimal, ".")
        if not _NUMBER.fullmatch(numeral):
            return cell
        number = float(numeral)
        return number if is_feature or numeral in (repr(number), f"{number:.0f}") else cell

    numbers = list(map(converted, cells))
    return numbers if is_feature or not any(isinstance(x, str) for x in numbers) else cells
