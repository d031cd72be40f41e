"""Turn a table whose samples lie in columns. Options name the columns that the file shows."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from cass.read.dataset import Role
from cass.read.labels import are_whole
from cass.read.options import Options
from cass.read.tables.cells import MISSING
from cass.read.tables.guesses import describes_genes
from cass.read.tables.series import as_text, stripped
from cass.read.tables.table import Table
from cass.read.vocabulary import (
    names_annotation,
    names_axis,
    names_gene_fact,
    names_genes,
    names_labels,
)
from cass.read.wording import listed

# Fewer numbers than this may fall in order by chance.
_SHORTEST_AXIS = 8


def column_roles(table: Table, options: Options) -> list[Role]:
    """Which of the file's columns are samples, which one names the features, and why."""
    ignored = _columns_named(table, [*options.ignore, *options.earlier.get("ignore", ())])
    kept = _columns_named(table, [*options.keep, *options.earlier.get("keep", ())])
    chosen = _columns_named(table, [options.names or options.earlier.get("names", "")])
    first = next((column for column in range(table.width) if column not in ignored), 0)
    is_names = first == table.declared_names or (
        first not in kept and _names_features(table, first)
    )
    names = min(chosen, default=first if is_names else None)

    roles = []
    for column in range(table.width):
        why = "--ignore" if column in ignored else _why_no_sample(table, column)
        if column == names:
            roles.append(Role(table.name(column), "names", "it names the features"))
        elif why and column not in kept:
            roles.append(Role(table.name(column), "ignored", why))
        else:
            roles.append(Role(table.name(column), "samples", "numbers"))
    return roles


def transpose(table: Table, roles: list[Role], options: Options) -> Table:
    """The samples' columns become rows, and their headings a first column of names."""
    samples = [column for column, each in enumerate(roles) if each.role == "samples"]
    if not samples:
        raise ValueError(f"{table.source} has no column of numbers. {table.contents}")
    names = next((column for column, each in enumerate(roles) if each.role == "names"), None)
    feature_names = None if names is None else table.text(names)
    facts = _facts(table, names, options)
    fact_columns = stripped([pl.Series(cells).gather(samples) for _, cells in facts])
    headings = [name for name, _ in facts] + (feature_names or [""] * len(table))
    ignored = [i for i, each in enumerate(roles) if each.role == "ignored" and table.is_shown(i)]
    return replace(
        table,
        columns=[*fact_columns, *_rows(table, samples, feature_names, options)],
        header=headings if facts or feature_names else None,
        row_numbers=np.take(table.numbering, samples),
        column_numbers=[0] * len(facts) + table.row_numbers.tolist(),
        notes=[f"ignored: {listed(map(table.name, ignored))}"] * bool(ignored) + table.notes,
        transposed=True,
        empty_rows=(),
        declared=dict.fromkeys(range(len(facts)), "a fact about the samples"),
        declared_names=None if table.declared_names is None else 0,
    )


def options_for_rows(table: Table, turned: Table, options: Options) -> Options:
    """`options` without the names that the file's columns have used up. The rest name its rows."""

    def of_rows(flag: str, names: Iterable[str]) -> tuple[str, ...]:
        rest = tuple(name for name in names if not _columns_named(table, [name]))
        for name in (name for name in rest if turned.find(name) is None):
            table.require(name, flag)  # Its error lists the columns that the file shows.
        return rest

    return replace(
        options,
        ignore=of_rows("--ignore", options.ignore),
        keep=of_rows("--keep", options.keep),
        names=next(iter(of_rows("--names", filter(None, [options.names]))), None),
    )


def _facts(table: Table, names: int | None, options: Options) -> list[tuple[str, list[str]]]:
    """The header and the rows beside it, each with the heading that it gets as a column."""
    if table.header is None:
        return []
    facts = [("name", table.header), *table.side_rows.items()]
    corner = table.header[names or 0]
    if options.truth and options.truth.casefold() == corner.casefold():
        facts.append((corner, table.header))  # The headings are the classes.
    return facts


def _columns_named(table: Table, names: list[str]) -> set[int]:
    """A heading comes first, then the name of a row, and only then a column's number."""
    columns = set()
    for name in filter(None, names):
        column = table.find_heading(name)
        if column is None and not (table.header and name in table.text(0)):
            column = table.find(name)
        if column is not None:
            columns.add(column)
    return columns


def _why_no_sample(table: Table, column: int) -> str | None:
    if table.is_empty(column):
        return "empty"
    if table.is_text(column) or table.is_list(column):
        return "text"
    heading = table.header[column] if table.header else ""
    is_fact = names_gene_fact(heading) and are_whole(table.values(column))
    if is_fact or names_genes(heading) or describes_genes(table, column):
        return "it describes the genes"
    return None


def _names_features(table: Table, column: int) -> bool:
    if table.is_text(column):
        return True
    if table.header is None:
        return False
    values = table.values(column)
    values = values[~np.isnan(values)]  # Rows of labels may lie among the wavelengths.
    in_order = (values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all()
    heading = table.header[column]
    is_scale = bool(in_order) and len(values) >= _SHORTEST_AXIS
    return is_scale or names_annotation(heading) or names_axis(heading)


def _rows(
    table: Table, samples: list[int], names: list[str] | None, options: Options
) -> list[pl.Series]:
    """Each row as a column. Only rows with words or labels stay text, which is slow to parse."""
    cells, parsed = table.frame(samples), table.parsed(samples)
    is_text = np.full(len(table), options.as_typed)
    for typed, values in zip(cells, parsed, strict=True):
        if typed.dtype == pl.String:
            is_text |= (values.is_null() & ~typed.is_in(MISSING)).fill_null(False).to_numpy()
    for row, name in enumerate(names or () if pl.String in cells.dtypes else ()):
        is_text[row] |= name.casefold() in options.annotation_columns or names_labels(name)

    rows = parsed.transpose().get_columns()
    if is_text.any():
        texts = [
            as_text(each).str.replace(r"\.", table.decimal) if each.dtype.is_numeric() else each
            for each in cells.filter(is_text)
        ]
        text_rows = np.flatnonzero(is_text).tolist()
        for row, text in zip(text_rows, pl.DataFrame(texts).transpose(), strict=True):
            rows[row] = text
    return rows
