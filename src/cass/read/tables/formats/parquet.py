"""Parquet files."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from cass.read.options import Options
from cass.read.source import Source
from cass.read.streaming import FileRows, is_large
from cass.read.tables.series import holds_lists, usual_length
from cass.read.tables.table import Rest, Table
from cass.read.tables.typed import flattened, table_of
from cass.runtime.arrays import Array
from cass.runtime.memory import check_fits

# The rows that show the length of lists, and those that decide the roles in a streamed file.
_FIRST_ROWS, _HEAD_CELLS = 20, 2**20


def read(source: Source, options: Options) -> Table:
    """Read every column, or of a large file only the first rows."""
    with source.parsing():
        scan = _scan(source)
        n_rows = scan.select(pl.len()).collect().item()
        width = max(1, sum(map(_length, scan.head(_FIRST_ROWS).collect())))
        may_stream = source.is_on_disk and not (options.as_typed or options.transpose)
        is_streamed = may_stream and is_large(8 * n_rows * width)
        # Of a streamed file, only the names and the labels are loaded.
        check_fits(16 * n_rows * (1 if is_streamed else width), f"Reading {source.name}")
        n_first = max(_FIRST_ROWS, _HEAD_CELLS // width) if is_streamed else n_rows
        table = table_of(scan.head(n_first).collect(), source.name)
    columns = {table.find_heading(x): kind for x, kind in _declared_by_pandas(source).items()}
    declared = {**table.declared, **{i: kind for i, kind in columns.items() if i is not None}}
    rest = Rest(n_rows, partial(_column, source), partial(_features, source, table, n_rows))
    return replace(table, declared=declared, rest=rest if is_streamed else None)


def _scan(source: Source) -> pl.LazyFrame:
    return flattened(pl.scan_parquet(source.content, glob=False, hive_partitioning=False))


def _length(cells: pl.Series) -> int:
    return usual_length(cells) if holds_lists(cells) else 1


def _declared_by_pandas(source: Source) -> dict[str, str]:
    """Parquet itself stores an index, or a category of numbers, as plain numbers."""
    with suppress(KeyError, TypeError, ValueError), source.open() as file:
        facts = json.loads(pl.read_parquet_metadata(file)["pandas"])
        kinds = {x["field_name"]: x["pandas_type"] for x in facts.get("columns", ())}
        index = {name: "the index" for name in facts["index_columns"] if isinstance(name, str)}
        return {name: kind for name, kind in kinds.items() if kind == "categorical"} | index
    return {}


def _column(source: Source, column: int) -> pl.Series:
    with source.parsing():
        return _scan(source).select(pl.nth(column)).collect().to_series()


def _features(source: Source, head: Table, n_rows: int, columns: Sequence[int]) -> FileRows:
    types = [head.columns[column].dtype for column in columns]
    is_single = all(getattr(kind, "inner", kind) == pl.Float32 for kind in types)
    shape = (n_rows, len(head.feature_names(columns)))
    read_rows = partial(_rows, source, list(columns), shape[1])
    return FileRows(source.name, shape, np.dtype("f4" if is_single else "f8"), read_rows)


def _rows(source: Source, columns: list[int], width: int, start: int, stop: int) -> Array:
    with source.parsing():
        frame = _scan(source).select(pl.nth(columns)).slice(start, stop - start).collect()
    table = replace(table_of(frame, source.name), row_numbers=np.arange(start, stop) + 1)
    block = table.tidied(keeps_empty_rows=True).numbers(range(table.width))
    if block.shape[1] != width:
        raise ValueError(f"The lists of {source.name} differ in length near row {start + 1:,}.")
    return block
