"""One way in and out for the classifiers' labels."""

from collections.abc import Collection
from typing import Any

import numpy as np
from sklearn.utils import column_or_1d
from sklearn.utils.multiclass import check_classification_targets

from cass.runtime.arrays import Array


def encode_targets(estimator: object, y: Any, *, blanks: Collection[object]) -> tuple[Array, Array]:
    """The classes, and each sample's index among them, or -1 for NaN and `blanks`."""
    if y is None:
        name = type(estimator).__name__
        raise ValueError(f"{name} requires y to be passed, but the target y is None.")
    if hasattr(y, "isna"):  # pandas has missing values that cannot even be compared.
        y = y.to_numpy(dtype=object, na_value=None) if y.isna().to_numpy().any() else y.to_numpy()
    values = column_or_1d(np.asarray(y), warn=True)
    known = np.array([value == value and value not in blanks for value in values.tolist()], bool)
    if not known.any():
        raise ValueError(f"None of the {len(values):,} samples has a label. Give each class one.")
    given = values[known]
    if given.dtype == object and not any(isinstance(value, str) for value in given):
        given = np.array(given.tolist())
    elif given.dtype == object and not all(isinstance(value, str) for value in given):
        raise ValueError("The labels mix text and numbers. Use one kind, and -1 for no label.")
    with np.errstate(invalid="ignore"):  # It casts an infinite label before it refuses it.
        check_classification_targets(given)
    labels = np.full(len(values), -1)
    classes, labels[known] = np.unique(given, return_inverse=True)
    return classes, labels


def decode_targets(classes: Array, probabilities: Array) -> Array:
    """Each row's likeliest class. A row of zeros gets -1, or None among classes that are text."""
    found: Array = classes[probabilities.argmax(axis=1)]
    unreached = ~probabilities.any(axis=1)
    if unreached.any():
        is_text = isinstance(classes[0], str | bytes)
        found = found.astype(object if is_text else np.result_type(found, np.int8))
        found[unreached] = None if is_text else -1
    return found
