"""What one column of a data frame is, and how it becomes numbers.

A column is first read as *cells*: standardised numbers or the places of levels, and NaN for gaps.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from cass.prepare.frames import Series, as_floats, factorize, kind_of
from cass.prepare.rows import column_spreads
from cass.runtime.arrays import Array

# A column of over FEW values is an id or free text if they are this share of its cells.
FEW = 10
ID_SHARE = 0.8


@dataclass(frozen=True)
class Numbers:
    name: str
    centre: float = 0.0
    scale: float = 1.0

    @property
    def names(self) -> list[str]:
        return [self.name]

    def read(self, series: Series) -> Array:
        return (_numbers(series, self.name) - self.centre) / self.scale

    def encode(self, cells: Array) -> tuple[Array, Array]:
        """Each cell's place among `names`, and its value there."""
        return np.zeros(len(cells), int), cells

    def decode(self, encoded: Array) -> list[Any]:
        return list((encoded[:, 0] * self.scale + self.centre).tolist())


@dataclass(frozen=True)
class Categories:
    """One-hot, so any two levels lie √2 apart. Two levels need only one column for that."""

    name: str
    levels: list[str | int | float]

    @property
    def names(self) -> list[str]:
        return [f"{self.name}={level}" for level in self.levels[len(self.levels) == 2 :]]

    def read(self, series: Series) -> Array:
        """A level that is not known gets the place -1."""
        codes, values = factorize(series)
        places = {_key(level): place for place, level in enumerate(self.levels)} | {"": np.nan}
        cells: Array = np.array([*(places.get(_key(value), -1) for value in values), np.nan])[codes]
        return cells

    def encode(self, cells: Array) -> tuple[Array, Array]:
        known = cells >= 0
        if len(self.levels) == 2:
            return np.zeros(len(cells), int), np.where(known, (cells - 0.5) * 2**0.5, np.nan)
        return np.where(known, cells, 0).astype(int), np.where(known, 1, np.nan)

    def decode(self, encoded: Array) -> list[Any]:
        places = encoded[:, 0] > 0 if len(self.levels) == 2 else encoded.argmax(axis=1)
        return [self.levels[int(place)] for place in places]


def fit_column(series: Series, name: str) -> Numbers | Categories | str:
    """The column's encoding, or why it has none."""
    if kind_of(series.dtype) == "other":
        return "neither numbers nor categories"
    if holds_numbers(series):
        seen = np.sort((numbers := _numbers(series, name))[~np.isnan(numbers)])
        if not len(seen):
            return "empty"
        if len(seen) > FEW and (np.diff(seen) == 1).all():
            return "row numbers"
        return Numbers(name, float(seen.mean()), float(column_spreads(seen[:, None])[0]))
    codes, values = factorize(series)
    keys = [_key(value) for value in values]
    levels = {key: value for key, value in zip(keys, values, strict=True) if key}
    if not levels:
        return "empty"
    if len(levels) > max(FEW, ID_SHARE * np.array([*map(bool, keys), False])[codes].sum()):
        return "an id or free text"
    ordered = (levels[key] for key in sorted(levels))
    return Categories(name, [x if isinstance(x, str | int | float) else str(x) for x in ordered])


def holds_numbers(series: Series) -> bool:
    """Numbers that are stored as text count only if they are many, and not all whole like codes."""
    if (kind := kind_of(series.dtype)) != "text":
        return kind == "number"
    values = factorize(series)[1]
    numbers = [number for number in map(_number, values) if number is not None]
    if len(numbers) == len(values) and not any(isinstance(x, str | bool) for x in values):
        return True
    return len(numbers) > max(FEW, 0.9 * len(values)) and any(x % 1 > 0 for x in numbers)


def _numbers(series: Series, name: str) -> Array:
    if kind_of(series.dtype) in ("number", "boolean"):
        numbers = as_floats(series)
    else:
        codes, values = factorize(series)
        if text := [value for value in values if _number(value) is None]:
            raise ValueError(f"The column {name!r} holds numbers, but also the text {text[0]!r}.")
        numbers = np.array([*map(_number, values), np.nan])[codes]
    if (infinite := np.isinf(numbers)).any():
        raise ValueError(
            f"The column {name!r} contains infinity at row {infinite.argmax()} (counted from 0)."
        )
    return numbers


def _number(value: Any) -> float | None:
    try:
        return float(value) if _key(value) else np.nan
    except (TypeError, ValueError):
        return None


def _key(value: object) -> str:
    """A level as text, the same whether it was read as a number, a boolean or text. "" is a gap."""
    text = str(value).strip() if value == value else ""
    return {"true": "1", "false": "0"}.get(text.lower()) or re.sub(r"^(-?\d+)\.0+$", r"\1", text)
