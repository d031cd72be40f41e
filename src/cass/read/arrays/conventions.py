"""The attributes by which NetCDF and HDF5 files describe an array: the CF conventions."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from cass.read.arrays.variables import Declared
from cass.runtime.arrays import Array

# NetCDF fills what was never written with these, unless a variable names its own value. A byte has
# too few values to spare one.
_DEFAULT_FILLS = {
    **{f"i{size}": 1 - 256**size // 2 + (size == 8) for size in (2, 4, 8)},
    **{f"u{size}": 256**size - 1 - (size == 8) for size in (2, 4, 8)},
    **dict.fromkeys(("f4", "f8"), 9.969209968386869e36),
}
_FILL_NAMES = ("_FillValue", "missing_value", "Data_Ignore_Value")
_ROW = re.compile(r"y|[rn]?lat(itude)?|(number_of_)?(rows?|lines?)|downtrack|northing|south_north")
_COLUMN = re.compile(
    r"x|[rn]?lon(gitude)?|col(umn)?s?|samples?|pixels(_per_line)?|crosstrack|easting|west_east"
)


@dataclass(frozen=True)
class Packing:
    """How stored numbers stand for true ones. The marks and the range are in stored numbers."""

    marks: tuple[float, ...] = ()  # These mean "no data".
    valid: tuple[float, float] = (-np.inf, np.inf)
    scale: float | Array = 1.0  # One for all, or one for each place on the last axis.
    offset: float | Array = 0.0
    is_unsigned: bool = False
    unwritten: float | None = None  # A mark that most files never use.

    @property
    def is_scaled(self) -> bool:
        return bool(np.any(self.scale != 1) or np.any(self.offset != 0))

    @property
    def has_gaps(self) -> bool:
        return bool(self.marks or np.isfinite(self.valid).any())

    @property
    def notes(self) -> list[str]:
        marks = [f"{mark:g}" for mark in self.marks]
        notes = [f"{' and '.join(marks)} read as no data"] if marks else []
        if np.isfinite(self.valid).any():
            notes.append(f"values beyond {self.valid[0]:g} to {self.valid[1]:g} read as no data")
        return notes + ["scaled as the file declares"] * self.is_scaled

    def unpack(self, stored: Array) -> Array:
        """The true values, NaN where there are none."""
        is_gap = np.False_ if self.unwritten is None else stored == self.unwritten
        if not (self.is_scaled or self.has_gaps or self.is_unsigned or is_gap.any()):
            return stored
        with np.errstate(over="ignore"):
            # A mark that was written out in decimal digits must be rounded as the values were.
            marks = np.array(self.marks, stored.dtype if stored.dtype.kind == "f" else float)
        is_gap = is_gap | np.isin(stored, marks)
        if self.is_unsigned:
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        if np.isfinite(self.valid).any():
            is_gap |= (stored < self.valid[0]) | (stored > self.valid[1])
        values = np.array(stored, np.result_type(stored.dtype, np.float32))
        values[is_gap] = np.nan
        if self.is_scaled:
            values[...] = values * np.asarray(self.scale) + np.asarray(self.offset)
        return values


def packing_of(attributes: Mapping[str, Any], dtype: np.dtype[Any], *, is_netcdf: bool) -> Packing:
    """The packing that the attributes of a variable declare."""
    if dtype.kind not in "iuf":
        return Packing()
    is_unsigned = dtype.kind == "i" and text_of(attributes.get("_Unsigned", "")).lower() == "true"

    def numbers(name: str) -> list[float]:
        with suppress(TypeError, ValueError):  # Some programs write a number as text.
            return list(map(float, np.ravel(attributes.get(name, []))))
        return []

    scale, offset = [*numbers("scale_factor"), 1.0][0], [*numbers("add_offset"), 0.0][0]

    def limits(name: str) -> list[float]:
        given = numbers(name)
        if dtype.kind != "f" and scale > 0 and np.asarray(attributes.get(name)).dtype.kind == "f":
            # Floats beside packed whole numbers are true values, if those could be packed.
            packed = np.round((np.array(given) - offset) / scale, 2)
            if (np.abs(packed) <= 256**dtype.itemsize).all():
                return list(map(float, packed))
        return [x % 256**dtype.itemsize for x in given] if is_unsigned else given

    marks = [mark for name in _FILL_NAMES for mark in numbers(name) if not np.isnan(mark)]
    both = limits("valid_range")
    low, high = limits("valid_min") or both[:1], limits("valid_max") or both[1:]
    has_default = is_netcdf and "_FillValue" not in attributes and not is_unsigned
    return Packing(
        tuple(dict.fromkeys(marks)),
        (next(iter(low), -np.inf), next(iter(high), np.inf)),
        scale,
        offset,
        is_unsigned,
        _DEFAULT_FILLS.get(dtype.str[1:]) if has_default else None,
    )


def long_axes(shape: Sequence[int], dimensions: Sequence[str]) -> list[int]:
    """The axes to keep. A grid with a single time or depth does without that axis."""
    if not dimensions or len(shape) <= 3:
        return list(range(len(shape)))
    return [axis for axis, length in enumerate(shape) if length != 1] or [0]


def declared_by(dimensions: Sequence[str], packing: Packing, *, is_hidden: bool) -> Declared:
    """With axes such as `lat` and `lon`, an array is a cube in whichever order they come."""
    rows = [axis for axis, name in enumerate(dimensions) if _ROW.fullmatch(name.lower())]
    columns = [axis for axis, name in enumerate(dimensions) if _COLUMN.fullmatch(name.lower())]
    sample_axes: tuple[tuple[int, ...], ...] = ()
    if len(dimensions) == 3 and len(rows) == len(columns) == 1:
        sample_axes = (tuple(sorted(rows + columns)), (3 - rows[0] - columns[0],))
    return Declared(
        is_hidden=is_hidden,
        sample_axes=sample_axes,
        marks_missing=packing.has_gaps or packing.unwritten is not None,
        notes=packing.notes,
    )


def auxiliaries(attributes: Mapping[str, Any]) -> list[str]:
    """The variables that only locate the values of the one with these attributes."""
    keys = ("bounds", "coordinates", "climatology", "grid_mapping")
    return [name for key in keys for name in text_of(attributes.get(key, "")).split()]


def text_of(value: object) -> str:
    """An attribute as text, whether it is stored as bytes, as text or as an array of one."""
    first = next(iter(np.ravel(np.asarray(value, dtype=object))), "")
    return first.decode(errors="replace") if isinstance(first, bytes) else str(first)
