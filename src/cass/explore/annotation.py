"""Write results into an AnnData, as Scanpy's tools do."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType

import numpy as np

from cass.explore.fitted import Fitted
from cass.explore.samples import AnnData, Index
from cass.read.registry import identify
from cass.read.source import open_source
from cass.report.layout import coordinates, fitted_rows, lay_out
from cass.runtime.arrays import Array
from cass.runtime.extras import require
from cass.write import replace_atomically


def add_results(adata: AnnData, key: str, columns: Mapping[str, Array], xy: Array) -> None:
    """The column `cluster` goes by `key` alone. Labels are categories of text, with -1 missing."""
    import pandas as pd

    for name, values in columns.items():
        if values.dtype.kind == "i":
            values = pd.Categorical.from_codes(values, list(map(str, range(values.max() + 1))))
        adata.obs[f"{key}_{name}".replace(f"{key}_cluster", key)] = values
    adata.obsm[f"X_{key}"] = xy
    adata.uns.pop(f"{key}_colors", None)  # Scanpy chose them for other clusters.


def rows_of(adata: AnnData, index: Index, n_samples: int) -> Array:
    """The sample that each of its cells is. They may have been sorted or filtered since the fit."""
    if not hasattr(type(adata), "obs_names"):
        raise TypeError(f"annotate needs an AnnData; got {type(adata).__name__}.")
    names = adata.obs_names
    if index is None or index.equals(names) or not names.isin(index).any():
        if len(names) == n_samples:
            return np.arange(n_samples)
    elif index.is_unique and names.isin(index).all():
        return np.asarray(index.get_indexer(names))
    raise ValueError(f"These {len(names):,} cells are not the {n_samples:,} that were clustered.")


def map_of(fitted: Fitted) -> Array:
    """The report's map. A sample that was not fitted lies on the most similar one that was."""
    model, rows = fitted.model, fitted_rows(fitted.model)
    xy = np.full((len(model.labels_), 2), np.nan, "f4")
    xy[rows] = lay_out(coordinates(model), model.labels_[rows])
    others = np.flatnonzero(np.isnan(xy[:, 0]) & (model.labels_ >= 0))
    xy[others] = xy[fitted.rows[fitted.places(others)]]
    return xy


def check_copy(location: str) -> None:
    """Raise unless `write_copy` can add results to a copy of this input."""
    _anndata()
    is_file = Path(location).expanduser().is_file()
    if not is_file or identify(open_source(location))[1].name != "AnnData":
        raise ValueError("-o FILE.h5ad writes a copy of the input, so that must be an .h5ad file.")


def write_copy(location: str, path: Path, columns: Mapping[str, Array], xy: Array) -> None:
    """Copy an .h5ad file byte for byte, and add the results under a key that it does not use."""
    import h5py

    anndata, key = _anndata(), "cass"
    with replace_atomically(path) as draft, open_source(location).open() as original:
        with h5py.File(original) as file:
            is_current = file["obs"].attrs.get("encoding-version") == "0.2.0" and "obsm" in file
        if is_current:
            original.seek(0)
            shutil.copyfileobj(original, draft)
        with h5py.File(draft, "r+" if is_current else "w") as file:
            if not is_current:  # Old layouts cannot be mixed with today's.
                anndata.io.write_elem(file, "/", anndata.read_h5ad(original))
            obs, added = file["obs"], anndata.AnnData(shape=(len(xy), 0))
            taken = [*obs, *(name.removeprefix("X_") for name in file["obsm"])]
            while any(name == key or name.startswith(f"{key}_") for name in taken):
                key = f"cass{int(key.removeprefix('cass') or 1) + 1}"
            add_results(added, key, columns, xy)
            for name, column in added.obs.items():
                anndata.io.write_elem(obs, name, column.values)
            obs.attrs["column-order"] = [*obs.attrs["column-order"], *added.obs]
            anndata.io.write_elem(file["obsm"], f"X_{key}", xy)


def _anndata() -> ModuleType:
    return require("anndata", extra="anndata", feature="Writing an .h5ad file")
