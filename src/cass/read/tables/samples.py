"""A table → samples."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cass.read.dataset import Dataset, Origin, Role
from cass.read.labels import Labels, match_labels
from cass.read.matching import check_feature_count
from cass.read.options import Options
from cass.read.registry import Format, read_table
from cass.read.source import Source, open_source
from cass.read.tables.cells import is_prose
from cass.read.tables.columns import Roles, assign_roles
from cass.read.tables.flags import flags_for
from cass.read.tables.guesses import lists_genes
from cass.read.tables.series import as_text, stripped
from cass.read.tables.table import Table
from cass.read.tables.text import RaggedError
from cass.read.tables.transposition import column_roles, options_for_rows, transpose
from cass.read.tables.truth import labels_in_column
from cass.read.truth import labels_in_file
from cass.read.wording import counted, describe, quoted
from cass.runtime.arrays import Matrix


def samples_in_table(source: Source, found: Format, options: Options) -> Dataset:
    """One sample a row, or one a column if the file, the options or the truth say so."""
    if options.text:
        options.refuse("transpose", "keep", "image_shape", source="texts")
        options = replace(options, as_typed=True)
    typed = _read(source, found, options)
    # In a single column of texts, an empty row is an empty text.
    table = typed.tidied(keeps_empty_rows=bool(options.text) and typed.width == 1)
    table = table if options.text else table.without_summary()

    def read_as(file_columns: list[Role] | None, labels: Labels | None = None) -> Dataset:
        """`file_columns` are the roles of the file's columns, if the samples lie in them."""
        if file_columns is None:
            dataset = _samples_in_rows(table, labels, options, typed)
        else:
            turned = transpose(table, file_columns, options)
            dataset = _samples_in_rows(
                turned, labels, options_for_rows(table, turned, options), typed
            )
        again = source.path or source  # A path holds no memory.
        rows_used = None if table.rest else table.row_numbers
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
    if labels.fits(len(table)):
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
    feature_names = table.feature_names(roles.features)
    if roles.text is None:
        check_feature_count(len(feature_names), options, table.source)

    whole = _with_every_row(table, [roles.names, truth_column])
    if truth_column is not None:
        labels = labels_in_column(whole, truth_column)
    names = None if roles.names is None else whole.text(roles.names)
    truth, notes = match_labels(labels, len(whole), names, partial=options.partial_truth)
    notes += roles.notes + table.notes
    described = Dataset(
        np.empty((len(table), 0)),
        sample_names=names,
        truth=truth,
        layout={**table.layout, "transposed": table.transposed},
        origin=Origin(columns=roles.columns, flags=flags_for(table, roles)),
    )
    if roles.text is None:
        return _with_features(described, table, roles, feature_names, notes)

    cells = typed.only_rows(np.isin(typed.row_numbers, table.row_numbers)).columns[roles.text]
    origin = (
        f"{counted(len(table), 'text')} from {quoted(table.name(roles.text))} of {table.source}"
    )
    return replace(
        described,
        texts=as_text(cells).fill_null("").to_list(),
        description="; ".join([origin, *notes]),
        layout={**described.layout, "text": table.address(roles.text)},
    )


def _with_features(
    dataset: Dataset, table: Table, roles: Roles, feature_names: list[str], notes: list[str]
) -> Dataset:
    data: Matrix
    if table.rest:
        data = table.rest.features(roles.features)
        notes = [*notes, "streamed from the file"]
    else:
        advice = "Mend the cell, or leave the column out with --ignore."
        data = table.numbers(roles.features, advice)
        if n_empty := int(np.count_nonzero(np.isnan(data))):
            notes = [*notes, counted(n_empty, "empty cell")]
    if not table.transposed and lists_genes(table):
        notes = [*notes, "the samples are genes (--transpose makes the columns the samples)"]
    has_names = table.header and any(table.header[column] for column in roles.features)
    return replace(
        dataset,
        data=data,
        feature_names=feature_names if has_names else None,
        description=describe(data.shape, table.source, table.transposed, notes),
        layout={
            **dataset.layout,
            "n_features": data.shape[1],
            "feature_names": feature_names if has_names else None,
            "columns": roles.features,
            "n_columns": table.width,
        },
    )


def _with_every_row(table: Table, wanted: Sequence[int | None]) -> Table:
    """`table`, in which the `wanted` columns are whole even if the file is streamed."""
    if table.rest is None:
        return table
    columns = [
        stripped([table.rest.column(column)])[0] if column in wanted else cells
        for column, cells in enumerate(table.columns)
    ]
    return replace(table, columns=columns, row_numbers=np.arange(1, table.rest.n_rows + 1))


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
    return [
        (cells.replace("", None) if cells.dtype == pl.String else cells).alias(heading)
        for cells, heading in zip(
            table.columns, table.header or map(table.name, range(table.width)), strict=True
        )
    ]
