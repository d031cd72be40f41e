"""A table → samples: an array of numbers, a data frame with categories, or texts."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cass.read.dataset import Dataset, Origin, Role
from cass.read.labels import Labels, match_labels
from cass.read.matching import check_feature_count, distinct
from cass.read.options import Options
from cass.read.registry import Format, read_table
from cass.read.source import Source, open_source
from cass.read.streaming import FileRows
from cass.read.tables.categories import levels_in
from cass.read.tables.cells import is_prose
from cass.read.tables.columns import Roles, assign_roles, flags_for
from cass.read.tables.guesses import lists_genes
from cass.read.tables.series import as_text
from cass.read.tables.table import Table
from cass.read.tables.text import RaggedError
from cass.read.tables.transposition import column_roles, options_for_rows, transpose
from cass.read.tables.truth import labels_in_column
from cass.read.truth import labels_in_file
from cass.read.wording import counted, describe, quoted
from cass.runtime.arrays import Array

_ADVICE = "Mend the cell, or pass the column to --ignore or --categories."
_MOST_NOTES_ON_LEVELS = 3


def samples_in_table(source: Source, found: Format, options: Options) -> Dataset:
    """One sample a row, or one a column if the file, the options or the truth say so."""
    if options.text:
        options.refuse("transpose", "keep", "categories", "image_shape", source="texts")
        options = replace(options, as_typed=True)
    typed = _read(source, found, options)
    # In a single column of texts, an empty row is an empty text.
    table = typed.tidied(keeps_empty_rows=bool(options.text) and typed.width == 1)
    table = table if options.text else table.without_summary()

    def read_as(file_columns: list[Role] | None, labels: Labels | None = None) -> Dataset:
        """`file_columns` are the roles of the file's columns, if the samples lie in them."""
        turned = table if file_columns is None else transpose(table, file_columns, options)
        for_rows = options if file_columns is None else options_for_rows(table, turned, options)
        dataset = _samples_in_rows(turned, labels, for_rows, typed)
        again = source.path or source  # A path holds no memory.
        placed = table.with_empty_rows() if file_columns is None else table
        rows_used = None if table.rest else placed.row_numbers
        own_columns = partial(_own_columns, again, found, options, rows_used, file_columns)
        origin = replace(dataset.origin, own_columns=own_columns)
        if file_columns is not None:
            others = [each for each in origin.columns[1:] if each.role != "feature"]
            rows = [each._replace(name=f"row {each.name.removeprefix('row ')}") for each in others]
            origin = replace(origin, columns=[*file_columns, *rows])
        layout = {**dataset.layout, "options": options.to_remember()}
        return replace(dataset, origin=origin, layout=layout)

    if table.samples_in_columns and options.text:
        raise ValueError(f"--text does not apply to {source.name}, whose samples lie in columns.")
    if options.transpose or table.samples_in_columns:
        return read_as(column_roles(table, options))
    if options.like.get("transposed") and not table.rest:
        with suppress(ValueError):  # Otherwise the new file may lie the usual way.
            return read_as(column_roles(table, options))
    if options.truth is None or table.find(options.truth) is not None:
        return read_as(None)
    labels = labels_in_file(options, otherwise=table.contents)
    return read_as(_columns_if_labelled(table, labels, options), labels)


def _read(source: Source, found: Format, options: Options) -> Table:
    try:
        return read_table(source, found, options)
    except RaggedError as error:
        if options.text or not is_prose(source.start_as_text.split("\n")):
            raise
        raise ValueError(f"{error} If each line is a text to cluster, pass --text 1") from error


def _columns_if_labelled(table: Table, labels: Labels, options: Options) -> list[Role] | None:
    """The roles of the columns, if `labels` belong to the columns and not to the rows."""
    if table.rest or options.text:
        return None
    if labels.naming_keys:
        in_header = labels.count_known(table.header or [])
        is_open = in_header == labels.values.size or not labels.fits(len(table))
        names_columns = is_open and in_header > labels.count_known(table.text(0))
        return column_roles(table, options) if names_columns else None
    if labels.fits(len(table)) or labels.fits(len(table.with_empty_rows())):
        return None
    roles = column_roles(table, options)
    return roles if labels.fits(sum(each.role == "samples" for each in roles)) else None


def _samples_in_rows(
    table: Table, labels: Labels | None, options: Options, typed: Table
) -> Dataset:
    truth_column = table.find(options.truth) if options.truth and not labels else None
    if options.truth and not labels and truth_column is None:
        labels = labels_in_file(options, otherwise=table.contents)
    roles = assign_roles(table, truth_column, options)
    if roles.text is None:
        check_feature_count(len(table.feature_names(roles.features)), options, table.source)
    flags = flags_for(table, roles)

    table = table.with_empty_rows()
    whole = table.in_full([roles.names, truth_column])
    if truth_column is not None:
        labels = labels_in_column(whole, truth_column)
    names = None if roles.names is None else whole.text(roles.names)
    truth, notes = _truth(whole, labels, names, options)
    notes += roles.notes + table.notes
    described = Dataset(
        np.empty((len(table), 0)),
        sample_names=names,
        truth=truth,
        layout={**table.layout, "transposed": table.transposed},
        origin=Origin(columns=roles.columns, flags=flags),
    )
    if roles.text is None:
        return _with_features(described, table, roles, options, notes)

    cells = typed.only_rows(np.isin(typed.row_numbers, table.row_numbers)).columns[roles.text]
    column = f"{quoted(table.name(roles.text))} of {table.source}"
    return replace(
        described,
        texts=as_text(cells).fill_null("").to_list(),
        description="; ".join([f"{counted(len(table), 'text')} from {column}", *notes]),
        layout={**described.layout, "text": table.address(roles.text)},
    )


def _truth(
    table: Table, labels: Labels | None, names: list[str] | None, options: Options
) -> tuple[Array | None, list[str]]:
    """The label of each row. An empty row has none, whether or not the labels count it."""
    if labels is None or not table.empty_rows:
        return match_labels(labels, len(table), names, partial=options.partial_truth)
    filled = np.flatnonzero(~np.isin(table.row_numbers, table.empty_rows))
    if labels.fits(len(table)) and not labels.fits(len(filled)):
        rows = filled + labels.values.size - len(table)
        keys = [[keys[row] for row in rows] for keys in labels.keys]
        values = labels.values.ravel()[rows]
        labels = replace(labels, values=values, keys=keys, may_start_with_heading=False)
    names = names and [names[row] for row in filled]
    truth = np.full(len(table), None)
    truth[filled], notes = match_labels(labels, len(filled), names, partial=options.partial_truth)
    return truth, notes


def _own_columns(
    source: Source | Path,
    found: Format,
    options: Options,
    row_numbers: NDArray[np.intp] | None,
    file_columns: list[Role] | None,
) -> list[pl.Series]:
    """Read the table again, with its cells as they were typed and a row for each sample."""
    if isinstance(source, Path):
        source = replace(open_source(source), format=found.name)
    options = replace(options, as_typed=True)
    table = read_table(source, found, options)
    if row_numbers is not None:
        table = table.only_rows(np.isin(table.row_numbers, row_numbers))
        if len(table) != len(row_numbers):
            raise ValueError(f"{source.name} has changed since it was read.")
    if file_columns is not None:
        table = transpose(table.tidied(keeps_empty_rows=True), file_columns, options)
    headings = table.header or map(table.name, range(table.width))
    columns = (x.replace("", None) if x.dtype == pl.String else x for x in table.columns)
    return [cells.alias(heading) for cells, heading in zip(columns, headings, strict=True)]


def _with_features(
    dataset: Dataset, table: Table, roles: Roles, options: Options, notes: list[str]
) -> Dataset:
    """`dataset` with its data, the names of the features, their layout and the description."""
    has_names = table.header and any(table.header[column] for column in roles.features)
    names = table.feature_names(roles.features) if has_names or roles.categories else None
    data: Array | FileRows | pl.DataFrame
    layout, n_empty = dict(dataset.layout), 0
    if names and roles.categories:
        names = options.like.get("feature_names") or names
        data, on_levels = _frame(table.in_full(roles.features), roles, names, options)
        layout["categories"] = {
            cells.name: sorted(cells.drop_nulls().unique())
            for cells in data.select(pl.col(pl.Categorical))
        }
        notes, n_empty = notes + on_levels, sum(data.null_count().row(0))
    elif table.rest:
        data, notes = table.rest.features(roles.features), [*notes, "streamed from the file"]
    else:
        data = table.numbers(roles.features, _ADVICE)
        n_empty = int(np.count_nonzero(np.isnan(data)))
    if n_empty := n_empty - len(table.empty_rows) * data.shape[1]:
        notes = [*notes, counted(n_empty, "empty cell")]
    if not table.transposed and lists_genes(table):
        notes = [*notes, "the samples are genes (--transpose makes the columns the samples)"]
    return replace(
        dataset,
        data=data,
        feature_names=data.columns if isinstance(data, pl.DataFrame) else names,
        description=describe(data.shape, table.source, table.transposed, notes),
        layout={
            **layout,
            "n_features": data.shape[1],
            "feature_names": names,
            "columns": roles.features,
            "n_columns": table.width,
        },
    )


def _frame(
    table: Table, roles: Roles, names: list[str], options: Options
) -> tuple[pl.DataFrame, list[str]]:
    """Floats and levels, with null for every gap, and notes on how levels were read."""
    names, known = distinct(names), options.like.get("categories")
    kept = {table.find(name) for name in (*options.keep, *options.earlier.get("keep", ()))}
    measured = [column for column in roles.features if column not in roles.categories]
    numbers = iter(table.numbers(measured, _ADVICE).T if measured else ())
    columns: list[pl.Series] = []
    notes = []
    for column in roles.features:
        if column in roles.categories:
            earlier = dict.fromkeys(known[names[len(columns)]] if isinstance(known, dict) else ())
            cells, on_levels = levels_in(table, column, earlier, as_spelled=column in kept)
            columns.append(cells)
            notes += on_levels
        else:
            columns += [pl.Series(next(numbers)) for _ in table.feature_names([column])]
    if more := notes[_MOST_NOTES_ON_LEVELS:]:
        notes = [*notes[:_MOST_NOTES_ON_LEVELS], f"{len(more):,} more of the like"]
    return pl.DataFrame(dict(zip(names, columns, strict=True))).fill_nan(None), notes
