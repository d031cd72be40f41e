"""Excel workbooks."""

import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.cells import infer_decimal, is_number
from cass.read.tables.header import find_outline
from cass.read.tables.series import as_text, sample_of_cells
from cass.read.tables.table import Table
from cass.read.wording import flag, listed, quoted
from cass.runtime.extras import require
from cass.runtime.memory import check_fits

_HEAD_ROWS = 100


def recognises(source: Source) -> bool:
    """Whether the source is an old workbook, or a zip archive that holds a new one."""
    if not source.start.startswith(b"PK"):
        return True
    with source.open() as file, zipfile.ZipFile(file) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    is_workbook = any(name.startswith("xl/") or name == "content.xml" for name in sizes)
    if is_workbook:
        check_fits(2 * sum(sizes.values()), f"Unpacking {source.name}")
    return is_workbook


def read(source: Source, options: Options) -> Table:
    """Read the chosen sheet, or the only one with a table, of numbers if any has one."""
    fastexcel = require("fastexcel", extra="excel", feature="Reading an Excel workbook")
    with source.parsing():
        workbook = fastexcel.read_excel(source.read())
    sheet = _choose_sheet(workbook, source, options)
    with source.parsing():
        texts, numbers, first_column = _cells(workbook, sheet)

    name = f"sheet {quoted(sheet)} of {source.name}"
    tops = [
        text.head(_HEAD_ROWS).fill_null(as_text(number.head(_HEAD_ROWS))).fill_null("")
        for text, number in zip(texts, numbers, strict=True)
    ]
    head = [[cell.strip() for cell in row] for row in pl.DataFrame(tops).iter_rows()]
    outline = find_outline(head, options, name)
    texts, numbers = ([cells[outline.start :] for cells in kind] for kind in (texts, numbers))
    # Only cells that were typed as text have a decimal mark.
    likely = options.earlier.get("decimal") or ("." if options.as_typed else None)
    decimal = options.decimal or infer_decimal(sample_of_cells(texts), None, name, likely)
    columns = [_merge(text, number, decimal) for text, number in zip(texts, numbers, strict=True)]
    with source.parsing():
        others = [
            each for each in workbook.sheet_names if each != sheet and _holds_data(workbook, each)
        ]
    return Table(
        name,
        columns,
        outline.header,
        row_numbers=np.arange(len(columns[0])) + outline.start + 1,
        column_numbers=range(first_column, first_column + len(columns)),
        side_rows=outline.side_rows,
        decimal=decimal,
        notes=outline.notes,
        flags={flag("--sheet", other): "read this sheet" for other in others},
        layout={"sheet": sheet},
    )


def _choose_sheet(workbook: Any, source: Source, options: Options) -> str:
    names: list[str] = workbook.sheet_names
    if options.sheet is not None:
        numbered = {str(number): name for number, name in enumerate(names, 1)}
        spellings = numbered | {name.casefold(): name for name in names}
        if sheet := spellings.get(str(options.sheet).casefold()):
            return sheet
        raise ValueError(
            f"--sheet: {source.name} has no sheet {quoted(str(options.sheet))}. "
            f"Its sheets are {listed(names)}."
        )
    if options.like.get("sheet") in names:
        return str(options.like["sheet"])
    if len(names) == 1:
        return names[0]
    with source.parsing():
        candidates = [name for name in names if _holds_data(workbook, name)]
        candidates = candidates or [name for name in names if _holds_data(workbook, name, bool)]
    if len(candidates) == 1:
        return candidates[0]
    raise ValueError(
        f"{source.name} has the sheets {listed(candidates or names)}. "
        f"Choose one with {flag('--sheet', (candidates or names)[0])}"
    )


def _holds_data(workbook: Any, name: str, is_data: Callable[[str], bool] = is_number) -> bool:
    sheet = workbook.load_sheet(name, header_row=None, n_rows=_HEAD_ROWS, dtypes="string")
    counts = [sum(is_data(cell or "") for cell in row) for row in sheet.to_polars().rows()]
    return sheet.visible == "visible" and sum(count > 1 for count in counts) > 1


def _cells(workbook: Any, name: str) -> tuple[list[pl.Series], list[pl.Series], int]:
    """The cells that are text, those that are numbers, and the number of the first column."""
    sheets = [
        workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)
        for dtype in ("string", "float", "boolean")
    ]
    texts, numbers = [], []
    for text, number, truth in zip(*(sheet.to_polars() for sheet in sheets), strict=True):
        # The library parses text when asked for floats, but gives a truth value only for a true
        # number or a true Boolean. It also rounds the numbers that it turns to text.
        is_true_number = truth.is_not_null() & ~text.is_in(["true", "false"]).fill_null(False)
        texts.append(text.set(is_true_number, None))
        numbers.append(number.set(~is_true_number, None))
    columns = sheets[0].available_columns()
    return texts, numbers, 1 + (columns[0].absolute_index if columns else 0)


def _merge(text: pl.Series, number: pl.Series, decimal: str) -> pl.Series:
    """One column: of numbers if it has no text, or else of text with one decimal mark."""
    if text.null_count() == len(text):
        return number
    return text.fill_null(as_text(number).str.replace(r"\.", decimal))
