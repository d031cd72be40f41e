"""One way in for every estimator's samples."""

from collections.abc import Sequence
from copy import copy

import numpy as np
import scipy.sparse as sp
from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data

from cass.prepare.categories import Encoding, has_categories
from cass.prepare.frames import Frame, is_frame, places_of, select
from cass.prepare.rows import dense
from cass.runtime.arrays import Matrix
from cass.runtime.checks import check_finite
from cass.views.gradients import Gradients
from cass.views.neighbourhoods import Neighbourhoods


def as_rows(X: Matrix, views: Sequence[object]) -> Matrix:
    """A cube as one row for each pixel, or pictures as one row each, if the views are for those."""
    if getattr(X, "ndim", 0) > 2:
        if any(isinstance(view, Neighbourhoods) for view in views):
            return X.reshape(-1, X.shape[-1])
        if any(isinstance(view, Gradients) for view in views):
            return X.reshape(X.shape[0], -1)
    return X


def validate_samples(
    estimator: BaseEstimator, X: Matrix, *, reset: bool, lazy: bool = False
) -> Matrix:
    """X as a float array or a canonical CSR array. The caller's object is never modified.

    With `lazy`, samples that are not in memory stay where they are, and are checked when read.
    A data frame's categories are encoded by the estimator's `_encoding`, which `reset` fits.
    """
    if hasattr(type(X), "obs_names"):
        raise TypeError("X is an AnnData. Give it to cass.cluster, or give its matrix, X.X.")
    if len(shape := getattr(X, "shape", ())) > 2:
        raise ValueError(
            f"X has the shape {tuple(shape)}, but each sample must be one row. Reshape it, or give "
            "views=cass.picture_views(...) for pictures, or cass.cube_views(...) for a cube."
        )
    if reset:
        encoding = Encoding.fit(X) if is_frame(X) and has_categories(X) else None
        vars(estimator).pop("layout_", None)
        estimator._encoding = encoding
    if (encoding := getattr(estimator, "_encoding", None)) is not None:
        if reset:
            validate_data(estimator, X, skip_check_array=True)
        if len(X) < 1 + reset:
            raise ValueError(f"X has {len(X)} sample(s), but needs at least {1 + reset}.")
        return encoding.encode(encoding.read(as_frame(estimator, X)))
    if not reset and (places := places_by_name(estimator, X)) is not None:
        X = select(X, places)
    elif not is_frame(X) and (getattr(estimator, "layout_", None) or {}).get("feature_names"):
        estimator = copy(estimator)  # A reader gives arrays, and has matched the names itself.
        vars(estimator).pop("feature_names_in_", None)
    if lazy and _stays_in_place(X):
        if hasattr(X, "dask") and np.isnan(X.shape).any():
            X = X.copy().compute_chunk_sizes()
        validate_data(estimator, np.broadcast_to(0.0, X.shape), reset=reset, skip_check_array=True)
        return X
    if np.ma.isMaskedArray(X):
        X = np.ma.filled(X.astype(np.result_type(X.dtype, np.float32)), np.nan)
    try:
        samples = validate_data(
            estimator,
            X,
            reset=reset,
            accept_sparse="csr",
            dtype=[np.float64, np.float32],
            ensure_all_finite=False,
            ensure_min_samples=2 if reset else 1,
        )
    except ValueError as error:
        if "could not convert string" in str(error):
            _name_the_text(X)
        raise
    if sp.issparse(samples):
        samples = sp.csr_array(samples, copy=not samples.has_canonical_format)
        samples.sum_duplicates()
    check_finite(samples, "X", allow_nan=not sp.issparse(samples))
    return samples


def places_by_name(estimator: BaseEstimator, X: Matrix) -> list[int] | None:
    """Where a frame has the fitted columns. None if they are in order, or have no names."""
    names = list(getattr(estimator, "feature_names_in_", ()))
    if not names or not is_frame(X) or list(X.columns) == names:
        return None
    return places_of(X, names) if any(isinstance(name, str) for name in X.columns) else None


def as_frame(estimator: BaseEstimator, X: Matrix) -> Frame:
    """New samples for a model with categories. An array has its columns in the fitted order."""
    if is_frame(X):
        return X
    import polars as pl

    names = getattr(estimator, "feature_names_in_", range(estimator.n_features_in_))
    if (cells := np.asarray(dense(X), object)).shape[1:] != (len(names),):
        raise ValueError(f"X must be a data frame, or have the {len(names)} columns of the fit.")
    columns = np.where(cells == cells, cells, np.array(None)).T.tolist()
    return pl.DataFrame(dict(zip(map(str, names), columns, strict=True)), strict=False)


def _stays_in_place(X: Matrix) -> bool:
    """Whether X is a table of numbers that gives rows by slices, and is no ordinary array."""
    if isinstance(X, np.ndarray):
        on_disk = isinstance(X, np.memmap)
    else:  # Data frames have no single dtype.
        on_disk = hasattr(X, "__getitem__") and not sp.issparse(X) and not hasattr(X, "dims")
    dtype = getattr(X, "dtype", None)
    numeric = isinstance(dtype, np.dtype) and dtype.kind in "biuf"
    return on_disk and numeric and len(X.shape) == 2 and not X.shape[0] < 2 and X.shape[1] != 0


def _name_the_text(X: Matrix) -> None:
    for (row, column), value in np.ndenumerate(np.atleast_2d(np.asarray(X, dtype=object))):
        try:
            float(value)
        except TypeError:
            continue  # a missing value of pandas or polars
        except ValueError:
            raise ValueError(
                f"X contains the text {value!r} at row {row}, column {column} (counted from 0)."
            ) from None
