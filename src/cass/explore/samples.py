"""Whatever `cass.cluster` is given, as a data set to describe and a matrix to fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import polars as pl
import scipy.sparse as sp

from cass.encode import with_features
from cass.estimators.base import SubspaceClusterer
from cass.prepare.columns import Numbers
from cass.prepare.frames import Frame, column, factorize, is_frame
from cass.read import Dataset
from cass.runtime.arrays import Matrix
from cass.views.choice import Views
from cass.views.gradients import Gradients, picture_views
from cass.views.kind import MOST_TABLE_COLUMNS
from cass.views.neighbourhoods import Neighbourhoods, cube_views

# Of optional libraries, which have no types.
AnnData: TypeAlias = Any
Index: TypeAlias = Any

# Data are copied up to this size, so that the caller may go on to change theirs.
MOST_COPIED = 2**25  # values


@dataclass(frozen=True)
class Samples:
    """`dataset` is as the user knows it, and `encoded` as it is fitted. `index` is of pandas."""

    dataset: Dataset
    encoded: Dataset
    index: Index = None

    @classmethod
    def of(cls, data: "Matrix | Dataset | AnnData") -> "Samples":
        if isinstance(data, Dataset):
            return cls(data, with_features(data))
        if isinstance(data, str | PathLike):
            raise TypeError("cluster takes samples. For those of a file, call cass.load_samples.")
        if hasattr(type(data), "obs_names"):
            if data.X is None:
                raise ValueError("This AnnData has no X. Give one of its layers, or of its obsm.")
            X = data.X.to_memory() if hasattr(data.X, "to_memory") else data.X
            genes = data.var_names.astype(str).tolist()
            dataset = Dataset(_own(X), data.obs_names.astype(str).tolist(), genes)
            dataset = replace(dataset, layout={"feature_names": genes})
            return cls(dataset, dataset, data.obs_names.copy())
        if is_frame(data):
            index = getattr(data, "index", None)
            frame = data.clone() if index is None else data.copy(deep=data.size <= MOST_COPIED)
            is_named = index is not None and not np.array_equal(index, np.arange(len(index)))
            names = list(map(str, data.index)) if is_named else None
            return cls(Dataset(frame, names), Dataset(frame), index)
        return cls(dataset := Dataset(_own(data)), dataset)

    def as_fitted(self, model: SubspaceClusterer) -> "Samples":
        """With a `dataset` of just the columns that the model used, in the shape that it saw."""
        dataset, data = self.dataset, self.dataset.data
        if is_frame(data) and dataset.feature_names is None:
            dataset = _table(dataset, model)
        elif len(data.shape) > 2:
            dataset = replace(dataset, data=data.reshape(len(model.labels_), -1))
        for view in model.views if isinstance(model.views, Sequence) else [model.views]:
            if isinstance(view, Gradients) and not dataset.image_shape:
                dataset = replace(dataset, image_shape=view.edges.shape)
            elif isinstance(view, Neighbourhoods) and not dataset.map_shape:
                dataset = replace(dataset, map_shape=view.shape)
        return replace(self, dataset=dataset)

    def frame(self, table: pl.DataFrame, *, by_sample: bool = False) -> Frame:
        """In the library of the user's own table."""
        if self.index is None:
            return table
        import pandas as pd

        columns = {each.name: each.to_numpy(writable=True) for each in table}
        return pd.DataFrame(columns, index=self.index.copy() if by_sample else None)


def views_for(encoded: Dataset) -> Views:
    """Pictures and cubes have their own. The counts of a few words must not pass for a table."""
    if encoded.image_shape:
        return picture_views(encoded.image_shape)
    if encoded.map_shape:
        return cube_views(encoded.map_shape)
    if "vocabulary" in encoded.layout and encoded.data.shape[1] <= MOST_TABLE_COLUMNS:
        return ["linear", "centred", "leading"]
    return "auto"


def _own(X: Matrix) -> Matrix:
    if sp.issparse(X):
        return sp.csr_array(X, copy=X.nnz <= MOST_COPIED)
    if np.ma.isMaskedArray(X):
        return np.ma.filled(X.astype(np.result_type(X.dtype, "f4")), np.nan)
    is_in_memory = isinstance(X, np.ndarray) or hasattr(X, "dims") or not hasattr(X, "dtype")
    if isinstance(X, np.memmap) or not is_in_memory:
        return X.copy().compute_chunk_sizes() if hasattr(X, "dask") else X
    array = np.asarray(X)
    return array.copy() if array.size <= MOST_COPIED else array


def _table(dataset: Dataset, model: SubspaceClusterer) -> Dataset:
    """A frame of either library, as a reader would give it."""
    frame, encoding = dataset.data, model._encoding
    names, columns = list(map(str, frame.columns)), []
    if encoding is None:
        numbers = [Numbers(name).read(column(frame, place)) for place, name in enumerate(names)]
        return replace(dataset, data=np.column_stack(numbers), feature_names=names)
    for place, name in enumerate(names):
        if name in encoding.categories:
            codes, values = factorize(column(frame, place))
            levels = pl.Series(name, [*map(str, values), None], pl.String)
            columns.append(levels.gather(codes % len(levels)).cast(pl.Categorical))
        elif any(each.name == name for each in encoding.columns):
            cells = Numbers(name).read(column(frame, place))
            columns.append(pl.Series(name, cells, nan_to_null=True))
    table = pl.DataFrame(columns)
    return replace(dataset, data=table, feature_names=table.columns)
