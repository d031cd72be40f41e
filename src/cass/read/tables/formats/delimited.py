"""CSV, TSV and space-separated text."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, zip_longest

import numpy as np
import polars as pl

from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.cells import MISSING, doubt_marks, infer_decimal
from cass.read.tables.header import Outline, find_outline
from cass.read.tables.headings import Row
from cass.read.tables.series import frame_of_text, sample_of_cells
from cass.read.tables.table import Table
from cass.read.tables.text import RaggedError, Text, open_text
from cass.read.vocabulary import names_annotation, names_labels
from cass.read.wording import counted
from cass.runtime.memory import check_fits

_POINT_IN_NUMBER = re.compile(rb"\.\d")


def read(source: Source, options: Options) -> Table:
    """Read text in whichever dialect it is written."""
    text = open_text(source, options)
    head = text.head()
    outline = find_outline(head, replace(options, delimiter=text.delimiter), source.name)
    table = read_rows(text, head, outline, options)
    if outline.header is None:
        flags = {"--header": "the first row names the columns"}
    else:
        flags = {"--no-header": "the table has no header"}
    return replace(table, flags=flags)


def read_rows(text: Text, head: list[Row], outline: Outline, options: Options) -> Table:
    """Read the rows below the header. `head` holds the first rows of the whole text."""
    # Each cell ends up as a double twice, in the table and in the array.
    cells_per_byte = sum(map(len, head)) / text.offset_of_row(len(head))
    check_fits(16 * cells_per_byte * len(text.content), f"Reading {text.name}")

    same_dialect = options.like.get("delimiter") == text.delimiter
    likely = options.earlier.get("decimal") if same_dialect else None
    # The head usually shows the decimal mark, but it may take all the rows to settle it.
    body, decimal = head[outline.start :], options.decimal
    with suppress(ValueError):
        cells = chain.from_iterable(body)
        decimal = decimal or infer_decimal(cells, text.delimiter, text.name, likely)
    frame, gap = None, _usual_gap(body, outline)
    if decimal and not options.as_typed and not _has_row_of_labels(body, options):
        frame = _read_regular(text, outline, decimal, gap, options)
    if frame is None:
        frame = _read_irregular(text, outline)
        if options.as_typed:  # No cell will be a feature, so a doubt about the mark does no harm.
            likely = decimal or "."
        cells_with_marks = sample_of_cells(frame.get_columns())
        decimal = options.decimal or infer_decimal(
            cells_with_marks, text.delimiter, text.name, likely
        )
    notes, decimal = text.notes + outline.notes, decimal or "."
    if text.delimiter in ";\t" and not (options.decimal or options.as_typed or same_dialect):
        notes += doubt_marks(zip_longest(*body, fillvalue=""), text.delimiter, decimal, text.name)
    table = Table(
        text.name,
        frame.get_columns(),
        outline.header,
        row_numbers=np.arange(frame.height) + outline.start + 1,
        decimal=decimal,
        notes=notes,
        side_rows=outline.side_rows,
        gap_mark=gap,
        layout={"delimiter": text.delimiter, "decimal": decimal, "n_cells": frame.width},
    )
    # A blank line is no row, unlike one of empty cells. In a file of one text a line it is a text.
    if (options.text and frame.width == 1) or not frame.to_series().has_nulls():
        return table
    is_row = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy()
    n_gaps = len(np.trim_zeros(is_row)) - int(is_row.sum())
    return table.only_rows(is_row, f"skipped {counted(n_gaps, 'empty row')}" if n_gaps else None)


def _has_row_of_labels(body: list[Row], options: Options) -> bool:
    """Whether a row may hold classes, which must keep their spelling."""
    firsts = (row[0] for row in body if row and options.transpose)
    return any(names_labels(x) or x.casefold() in options.annotation_columns for x in firsts)


def _usual_gap(body: list[Row], outline: Outline) -> str:
    """The mark for a missing number that the first rows use. Polars takes one for each column."""
    cells = (x for row in body for x, wanted in zip(row, outline.numeric, strict=False) if wanted)
    counts = Counter(cell for cell in cells if cell in MISSING and cell.lower() not in ("", "nan"))
    return max(counts, key=counts.__getitem__, default="NA")


def _read_regular(
    text: Text, outline: Outline, decimal: str, gap: str, options: Options
) -> pl.DataFrame | None:
    """Let polars parse the numbers, or return None if the file is not regular enough for that."""
    offset = text.offset_of_row(outline.start)
    if decimal == "," and _POINT_IN_NUMBER.search(text.content, offset):
        return None  # Points group thousands here, but polars would take them for decimal marks.
    if text.content.find(f'{text.delimiter} "'.encode(), offset, offset + 2**20) >= 0:
        return None  # Polars sees a quotation mark only right after the delimiter.
    if b'"' in text.content and text.content.count(b'"', offset) % 2:
        return None  # Polars may panic at a quotation mark that is never closed.

    named = options.annotation_columns
    schema = {
        str(column): pl.String if _stays_text(column, outline, named) else pl.Float64
        for column in range(len(outline.numeric))
    }
    try:
        frame = pl.read_csv(
            text.content,
            has_header=False,
            skip_lines=text.content.count(b"\n", 0, offset),
            separator=text.delimiter,
            schema=schema,
            null_values=dict.fromkeys((key for key in schema if schema[key] == pl.Float64), gap),
            decimal_comma=decimal == ",",
        )
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None
    if frame.to_series(-1).has_nulls():
        n_filled = frame.select(pl.any_horizontal(pl.all().is_not_null()).sum()).item()
        # Polars pads a short row in silence, which would hide a comment or a cut-off file.
        n_delimiters = text.content.count(text.delimiter.encode(), offset)
        if frame.width == 1 or n_delimiters != n_filled * (frame.width - 1):
            return None
    return frame


def _stays_text(column: int, outline: Outline, named: set[str]) -> bool:
    """Whether a column may hold names, which must keep their spelling: 007 is not 7."""
    heading = outline.header[column] if outline.header else None
    if not outline.numeric[column] or {str(column + 1), f"column {column + 1}"} & named:
        return True
    return heading is not None and (names_annotation(heading) or heading.casefold() in named)


def _read_irregular(text: Text, outline: Outline) -> pl.DataFrame:
    """Read every cell as text, row by row, and name the first row of the wrong length."""
    width = len(outline.numeric)
    check_fits(5 * len(text.content), f"Reading {text.name}")

    def checked_rows() -> Iterator[Sequence[str | None]]:
        for number, row in islice(enumerate(text.rows(), 1), outline.start, None):
            if len(row) == width or (len(row) > width and not "".join(row[width:]).strip()):
                yield row[:width]
            elif not "".join(row).strip() or row[0].lstrip().startswith(("#", "%", "//")):
                yield [None] * width
            else:
                raise RaggedError(
                    f"{text.name}, row {number}: {counted(len(row), 'cell')} where the other rows "
                    f"have {width:,}. The file may be cut short, or need --delimiter."
                )

    return frame_of_text(checked_rows(), width)
