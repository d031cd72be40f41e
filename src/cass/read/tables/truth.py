"""Labels in a column of a table, or in a table of their own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cass.read.labels import Labels, are_whole
from cass.read.options import Options
from cass.read.registry import Format, read_table
from cass.read.source import Source
from cass.read.tables.cells import is_word
from cass.read.tables.table import Table
from cass.read.vocabulary import names_annotation, names_ids, names_labels
from cass.read.wording import listed, quoted


def labels_in_column(table: Table, column: int) -> Labels:
    """The labels in one column of a table."""
    cells = table.text(column)
    if table.decimal == "," and not table.is_text(column):
        cells = [cell.replace(",", ".") for cell in cells]
    return Labels(
        np.array(cells),
        quoted(table.name(column)),
        may_be_missing=table.marks_missing,
        is_declared=table.lists_levels(column),
    )


def labels_in_table(
    source: Source, found: Format, name: str | None, options: Options, choose: Callable[[str], str]
) -> Labels:
    """The labels in the column `name`, or else in the only column that can hold them.

    `choose` gives the option that names a column of this file.
    """
    table = _read(source, found, name, options)
    filled = [column for column in range(table.width) if not table.is_empty(column)]
    named = [column for column in filled if names_labels(table.name(column))]
    if name is not None:
        column = table.require(name, "--truth")
    elif len(table) == 1 and len(filled) > 2:
        return Labels(np.array([table.text(column)[0] for column in filled]), source.name)
    elif len(named) == 1:
        column = named[0]
    elif len(filled) <= 2:  # Beside names, the labels are the column that repeats more.
        column = min(reversed(filled), key=lambda i: table.columns[i].n_unique() == len(table))
    elif table.header is None and not any(map(table.is_text, filled)):
        return Labels(table.numbers(filled), source.name)  # A label map.
    else:
        raise ValueError(
            f"{source.name} has the columns {listed(map(table.name, filled))}. "
            f"Name the one with the labels, as in {choose(table.address((named or filled)[-1]))}"
        )

    first, *others = table.text(column)
    return replace(
        labels_in_column(table, column),
        origin=source.name,
        keys=[table.text(each) for each in filled if each != column and _may_name(table, each)],
        notes=[f"{source.name} {note}" for note in table.notes if note.startswith("read as")],
        in_row_order=None if name else choose(table.address(column)),
        may_start_with_heading=table.header is None and first[:1].isalpha() and first not in others,
    )


def _read(source: Source, found: Format, name: str | None, options: Options) -> Table:
    # A file of labels is likely to be in the encoding of the data.
    likely = {"options": {"encoding": options.encoding or options.earlier.get("encoding")}}
    plain = Options(truth=name, as_typed=True, like=likely)
    # Among labels a first 0 is no heading, so only a word can start a header.
    table = read_table(source, found, replace(plain, header=False)).tidied()
    if table.header is not None:
        return table
    if table.row_numbers[0] > 1:  # The words above the numbers were skipped.
        return read_table(source, found, plain).tidied()
    columns = [table.text(column) for column in range(table.width)]
    headings = [columns[0][0], *(cells[0] for cells in columns[1:] if cells[0])]
    is_named = name is not None and not name.isdecimal()
    is_wide = len(headings) > 2 and len(table) > 1
    if is_wide and all(is_word(first) and first not in rest for first, *rest in columns[1:]):
        return read_table(source, found, replace(plain, header=True)).tidied()
    if is_named or any(map(names_annotation, headings)):  # An index has an empty heading.
        return read_table(source, found, plain).tidied()
    return table


def _may_name(table: Table, column: int) -> bool:
    """Whether a column may tell the samples apart."""
    if table.header is not None and names_ids(table.header[column]):
        return True
    is_distinct = table.columns[column].n_unique() > 0.9 * len(table)
    return is_distinct and (table.is_text(column) or (column == 0 and are_whole(table.values(0))))
