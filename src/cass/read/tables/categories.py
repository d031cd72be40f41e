"""Which columns of a table are categories, and the level that each cell stands for."""

import re
import unicodedata
from collections.abc import Collection, Sequence

import polars as pl

from cass.read.options import Options
from cass.read.tables.cells import MISSING
from cass.read.tables.series import as_text
from cass.read.tables.table import Table
from cass.read.vocabulary import names_ids, names_labels, unescaped
from cass.read.wording import flag, listed, quoted

# Values for each filled cell, above which a column is an id or free text. Under the heading of an
# id, half as many are enough.
_MOST_LEVELS_A_CELL = 0.8
TOO_MANY_VALUES = "an id or free text, with nearly as many values as rows"


def choose_categories(
    table: Table, free: list[int], features: list[int], kept: set[int], options: Options
) -> tuple[list[int], list[int]]:
    """The categories among the `free` columns, and those that have too many values to be one.

    `features` are the columns that would be used as numbers.
    """
    names = [
        name.strip()
        for entry in options.categories
        for name in ([entry] if table.find(entry) is not None else entry.split(","))
    ]
    wanted = {table.require(name, "--categories") for name in names if name.lower() != "all"}
    # Numerals in a file that has only text are its numbers, unless it lists them as levels.
    numbers = {i for i in features if not (table.is_text(i) or table.lists_levels(i))}
    numbers |= {column for column in kept if not table.is_text(column)}
    offered = _of_words(table, [column for column in free if column not in numbers])
    if "all" in map(str.lower, names):
        wanted |= set(offered)
    elif not (names or kept or numbers) and table.width > 1:
        # Nominal numerals stay numbers unless they are the fewer. Texts with a class need --text.
        words = likely_categories(table, [column for column in free if column not in features])
        prose = set(filter(table.is_prose, free))
        if len(words) > len(features) and (not prose or len(set(words) - {min(prose)}) > 1):
            wanted = {column for column in offered if not names_labels(table.name(column))}
    usable = [i for i in free if i in wanted and not (table.is_empty(i) or table.is_list(i))]
    unique = [column for column in usable if _has_too_many_values(table, column)]
    return [column for column in usable if column not in unique], unique


def likely_categories(table: Table, columns: list[int]) -> list[int]:
    """Those of these columns that hold a few repeated words or codes, and seem no labels."""
    return [
        column
        for column in _of_words(table, columns)
        if not (names_labels(table.name(column)) or _has_too_many_values(table, column))
        and table.columns[column].n_unique() > 1
    ]


def _of_words(table: Table, columns: list[int]) -> list[int]:
    return [
        column
        for column in columns
        if (column in table.declared or table.is_text(column))
        and not (column == table.declared_names or table.is_list(column))
        and table.declared.get(column) != "the index"
    ]


def _has_too_many_values(table: Table, column: int) -> bool:
    cells = as_text(table.columns[column])
    cells = cells.filter(~cells.is_in(MISSING))
    is_id = table.header is not None and names_ids(table.header[column])
    return cells.n_unique() > max(2, _MOST_LEVELS_A_CELL * len(cells) / (1 + is_id))


def levels_in(
    table: Table, column: int, known: Collection[str], *, as_spelled: bool
) -> tuple[pl.Series, list[str]]:
    """A column with one spelling for each level and null for a gap, and notes on what was changed.

    A level is spelled as among the `known` levels of an earlier file, or else as most often.
    """
    cells = as_text(table.columns[column])
    if table.decimal == "," and not table.is_text(column):
        cells = cells.str.replace(r"^([-+]?\d+),(\d+)$", "$1.$2")
    as_spelled = as_spelled or table.lists_levels(column)
    counts = cells.drop_nulls().alias("cell").value_counts().rows()
    found: list[str] = [cell for cell, _ in sorted(counts, key=lambda each: (-each[1], each[0]))]
    # `None` is an answer like any other, unless the table's numbers have it for a gap.
    gaps = set() if as_spelled else set(MISSING) - ({"None"} - {table.gap_mark}) - set(known)
    spellings = {_key(level): level for level in known}
    levels: dict[str, str | None] = {}
    for cell in found:
        key = _key(cell)
        if cell in known or (as_spelled and key not in spellings):
            levels[cell] = cell
        else:
            levels[cell] = None if cell in gaps else spellings.setdefault(key, _tidy(cell)) or None

    name, notes = quoted(table.name(column)), []
    undo = f"({flag('--keep', table.address(column))} takes it as spelled)"
    merged = [x for x, level in levels.items() if level and _tidy(level) != _tidy(x)]
    if merged and not known:
        notes.append(f"in {name}, {quoted(merged[0])} is {quoted(str(levels[merged[0]]))} {undo}")
    if words := [cell for cell in found if cell in gaps and cell.lower() == "na"]:
        notes.append(f"in {name}, {quoted(words[0])} is a gap {undo}")
    if not (as_spelled or known) and (marks := _like_gaps(list(filter(None, levels.values())))):
        notes.append(f"in {name}, {listed(marks)} is a level and no gap")
    cells = cells.replace_strict(levels, default=None, return_dtype=pl.String)
    return cells.cast(pl.Categorical), notes


def _like_gaps(levels: Sequence[str]) -> list[str]:
    return [x for x in levels if re.fullmatch(r"None|[-–—.]+|(?i:n\W*[ad]\W*|null|missing)", x)]


def _key(cell: str) -> str:
    """What the spellings of one level have in common."""
    return re.sub(r"(?<=\w)\.$", "", unicodedata.normalize("NFKC", _tidy(cell)).casefold())


def _tidy(cell: str) -> str:
    """Without the differences that do not show, and with 1.0 as 1."""
    plain = re.sub("[\u200b\ufeff\u00ad]", "", unicodedata.normalize("NFC", unescaped(cell)))
    return re.sub(r"^([-+]?\d+)\.0*$", r"\1", " ".join(plain.split()))
