"""The little that is needed of pandas and Polars, without importing either."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from cass.runtime.arrays import Array

# A data frame of either library, and one of its columns. pandas is optional, and has no types.
Frame: TypeAlias = Any
Series: TypeAlias = Any

# Wider inputs are no tables, but pictures, spectra, terms or genes.
MOST_COLUMNS = 200


def is_frame(X: object) -> bool:
    return hasattr(type(X), "isetitem") or hasattr(type(X), "replace_column")


def column(frame: Frame, place: int) -> Series:
    return frame.iloc[:, place] if _is_pandas(frame) else frame.to_series(place)


def select(frame: Frame, places: list[int]) -> Frame:
    return frame.iloc[:, places] if _is_pandas(frame) else frame[:, places]


def places_of(frame: Frame, wanted: Sequence[str]) -> list[int]:
    """Where the frame has these columns. It may have others too."""
    names, distinct = [str(name) for name in frame.columns], set(wanted)
    places = {name: place for place, name in enumerate(names)}
    if absent := [name for name in wanted if name not in places]:
        raise ValueError(f"X lacks {listed(absent)}, which the model was fitted on.")
    if sum(name in distinct for name in names) > len(distinct) or len(wanted) > len(distinct):
        raise ValueError("Some columns share a name, so they cannot be matched. Rename them.")
    return [places[name] for name in wanted]


def listed(names: Sequence[object], noun: str = "column") -> str:
    """Such as "the columns 'a', 'b', 'c' and 5 more"."""
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return f"the {noun}{'s' * (len(names) > 1)} {', '.join(map(repr, names[:3]))}{more}"


def kind_of(dtype: Any) -> Literal["number", "boolean", "category", "text", "other"]:
    """What a column's type declares. Dates and lists are "other"."""
    name, code = str(dtype).lower(), getattr(dtype, "kind", "")
    if name.startswith(("categor", "enum", "dictionary")):
        return "category"
    if name == "boolean" or code == "b":
        return "boolean"
    if name == "str" or name.startswith(("object", "string", "large_string")):
        return "text"
    is_number = code in "iuf" if code else dtype.is_numeric()
    return "number" if is_number or name.startswith(("decimal", "null")) else "other"


def as_floats(series: Series) -> Array:
    floats = series.to_numpy(float, na_value=np.nan) if _is_pandas(series) else series.cast(float)
    return np.asarray(floats)


def factorize(series: Series) -> tuple[Array, list[Any]]:
    """Each cell's place among the column's distinct values, or -1 for a gap, and those values."""
    if _is_pandas(series):
        try:
            codes, values = series.factorize()
        except TypeError:  # lists, which cannot be hashed
            codes, values = series.astype(str).factorize()
        return codes, values.tolist()
    series = series.cast(str) if kind_of(series.dtype) == "category" else series
    values = series.drop_nulls().unique().sort()
    codes = np.where(series.is_null(), -1, values.search_sorted(series).cast(int))
    return codes, values.to_list()


def with_cells(frame: Frame, changes: dict[int, tuple[Array, list[Any]]]) -> Frame:
    """A copy in which some columns, given by their place, have new values in some rows."""
    frame = frame.copy() if _is_pandas(frame) else frame.clone()
    for place, (rows, values) in changes.items():
        old = column(frame, place)
        cells = old.to_list()
        for row, value in zip(rows, values, strict=True):
            cells[row] = value
        if _is_pandas(frame):
            frame.isetitem(place, _pandas_like(old, cells))
        else:
            frame.replace_column(place, _polars_like(old, cells))
    return frame


def _is_pandas(X: Frame | Series) -> bool:
    return hasattr(type(X), "iloc")


def _pandas_like(old: Series, cells: list[Any]) -> Series:
    new = type(old)(cells, old.index)
    if kind_of(old.dtype) == "category":
        added = [value for value in new.dropna().unique() if value not in old.cat.categories]
        return new.astype(old.cat.add_categories(added).dtype)
    return (
        new if old.dtype.kind in "iu" or new.dtype.kind != old.dtype.kind else new.astype(old.dtype)
    )


def _polars_like(old: Series, cells: list[Any]) -> Series:
    new = type(old)(old.name, cells, strict=False)
    if kind_of(old.dtype) != "category":
        return new
    typed = new.cast(str).cast(old.dtype, strict=False)
    return new if typed.has_nulls() else typed  # An Enum may lack one of the levels.
