"""Checks of parameters and values, with errors that name the cause."""

from collections.abc import Collection
from numbers import Integral, Real

import numpy as np
import scipy.sparse as sp

from cass.runtime.arrays import Matrix


def check_choice(value: object, name: str, choices: Collection[object]) -> None:
    if not _among(value, choices):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def check_count(value: object, name: str, *, also: Collection[object] = ()) -> None:
    """Require an integer ≥ 1, or one of the values in `also`."""
    valid = isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 1
    _require(valid, value, name, "a positive integer", also)


def check_positive(value: object, name: str, *, also: Collection[object] = ()) -> None:
    """Require a finite number > 0, or one of the values in `also`."""
    valid = isinstance(value, Real) and 0 < float(value) < np.inf
    _require(valid, value, name, "a positive number", also)


def check_finite(values: Matrix, name: str, *, allow_nan: bool = False) -> None:
    """Name the first entry that is infinite, or NaN unless that is allowed."""
    entries = values.data if sp.issparse(values) else values
    bad = np.isinf(entries) if allow_nan else ~np.isfinite(entries)
    if not bad.any():
        return
    if sp.issparse(values):
        stored = sp.coo_array(values)
        place = [axis[np.argmax(bad)] for axis in stored.coords]
    else:
        place = list(np.argwhere(bad)[0])
    words = ("row", "column") if len(place) <= 2 else ("track", "frame", "coordinate")
    where = ", ".join(f"{word} {index}" for word, index in zip(words, place, strict=False))
    value = "NaN" if np.isnan(entries[bad][0]) else "infinity"
    raise ValueError(f"{name} contains {value} at {where} (counted from 0).")


def _among(value: object, choices: Collection[object]) -> bool:
    return (value is None or np.isscalar(value)) and value in list(choices)


def _require(valid: bool, value: object, name: str, kind: str, also: Collection[object]) -> None:
    if not valid and not _among(value, also):
        raise ValueError(f"{name} must be {' or '.join([kind, *map(repr, also)])}; got {value!r}.")
