"""The features of a table: an array of numbers, or a data frame if some are categories."""

from dataclasses import replace

import numpy as np
import polars as pl

from cass.read.dataset import Dataset
from cass.read.matching import distinct
from cass.read.options import Options
from cass.read.streaming import FileRows
from cass.read.tables.categories import levels_in
from cass.read.tables.columns import Roles
from cass.read.tables.guesses import lists_genes
from cass.read.tables.table import Table
from cass.read.wording import counted, describe
from cass.runtime.arrays import Array

_ADVICE = "Mend the cell, or pass the column to --ignore or --categories."
_MOST_NOTES_ON_LEVELS = 3


def with_features(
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
