"""A data frame whose columns have types of their own → a table."""

import math

import numpy as np
import polars as pl

from cass.read.tables.series import holds_lists
from cass.read.tables.table import Table


def flattened(frame: pl.LazyFrame) -> pl.LazyFrame:
    """The fields of a record `a` become the columns `a.b`, `a.c`, and decimals become floats."""

    def parts(column: pl.Expr, name: str, dtype: object) -> list[pl.Expr]:
        if isinstance(dtype, pl.BaseExtension) and dtype.ext_storage() in (pl.Array, pl.List):
            return [column.ext.storage().alias(name)]  # Such as Arrow's tensors.
        if isinstance(dtype, pl.Array) and len(dtype.shape) > 1:
            return [column.reshape((-1, math.prod(dtype.shape))).alias(name)]
        if not isinstance(dtype, pl.Struct):
            return [(column.cast(pl.Float64) if dtype == pl.Decimal else column).alias(name)]
        return [
            part
            for place, each in enumerate(dtype.fields)
            for part in parts(column.struct[place], f"{name}.{each.name}", each.dtype)
        ]

    schema = frame.collect_schema().items()
    return frame.select(
        x for i, (name, kind) in enumerate(schema) for x in parts(pl.nth(i), name, kind)
    )


def table_of(frame: pl.DataFrame, name: str) -> Table:
    """A column that is typed as text is no feature, even if it spells numbers."""
    declared = {
        column: "categorical" if cells.dtype in (pl.Categorical, pl.Enum) else "text"
        for column, cells in enumerate(frame)
        if not (cells.dtype.is_numeric() or holds_lists(cells))
    }
    rows = np.arange(1, frame.height + 1)
    return Table(name, frame.get_columns(), frame.columns, rows, declared=declared)
