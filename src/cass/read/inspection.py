"""The facts about how a file is read, fit for JSON."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from cass.read.dataset import Dataset
from cass.read.options import Options
from cass.read.samples import make_options, read_samples
from cass.read.source import Source, open_source
from cass.read.streaming import FileRows, blocks
from cass.read.tracks.load import read_tracks

_N_ROWS, _N_FEATURES = 5, 8
# A larger file that holds samples is not read a second time to see whether it holds tracks too.
_MOST_BYTES_TO_READ_TWICE = 2**25


def inspect_file(location: str, **keywords: Any) -> dict[str, Any]:
    """How `load_samples` reads a file with these keywords, and how `load_tracks` does if it can."""
    source, options = open_source(location), make_options(**keywords)
    try:
        dataset = read_samples(source, options)
    except ValueError as error:
        if (tracks := _as_tracks(source, options)) is None:
            raise
        refusal = f"not as samples: {error}"
        return {**_facts(tracks), "read": refusal, "as_tracks": tracks.description}
    is_small = not source.is_folder and source.size <= _MOST_BYTES_TO_READ_TWICE
    tracks = _as_tracks(source, options) if is_small else None
    return {**_facts(dataset), "as_tracks": tracks and tracks.description}


def _as_tracks(source: Source, options: Options) -> Dataset | None:
    of_tables = ("text", "names", "ignore", "keep", "categories")
    with suppress(ValueError, OSError):
        options.refuse("size", "image_shape", "cube", *of_tables, source="tracks")
        return read_tracks(source, replace(options, transpose=options.transpose or None))
    return None


def _facts(dataset: Dataset) -> dict[str, Any]:
    data, origin = dataset.data, dataset.origin
    n_samples, n_features = data.shape[0], math.prod(data.shape[1:])
    if len(data.shape) == 3:
        data = data.reshape(n_samples, n_features)
    if isinstance(data, FileRows):
        data = data[slice(*next(blocks(n_samples, n_features)))]
    is_sparse = hasattr(data, "toarray")
    corner = data[:_N_ROWS, :_N_FEATURES]
    if "categories" in dataset.layout:
        first_rows, n_missing = list(map(list, corner.rows())), sum(data.null_count().row(0))
    else:
        rows = (corner.toarray() if is_sparse else corner).tolist()
        first_rows = [[None if math.isnan(value) else value for value in row] for row in rows]
        n_missing = int(np.count_nonzero(np.isnan(data.data if is_sparse else data)))
    if dataset.texts is not None:
        first_rows = [[text] for text in dataset.texts[:_N_ROWS]]
    truth = [] if dataset.truth is None else dataset.truth.tolist()
    return {
        "format": origin.format,
        "read": dataset.description,
        "shape": list(dataset.data.shape),
        "n_samples": n_samples,
        "n_features": n_features,
        "sparse": is_sparse,
        "image_shape": dataset.image_shape,
        "map_shape": dataset.map_shape,
        "n_missing": n_missing,
        "missing_counted_in": data.shape[0],
        "classes": Counter(str(label) for label in truth if label is not None),
        "first_names": dataset.sample_names and dataset.sample_names[:_N_ROWS],
        "first_rows": first_rows,
        "feature_names": dataset.feature_names,
        "columns": [each._asdict() for each in origin.columns],
        "variables": [each._asdict() for each in origin.variables],
        "flags": dict(origin.flags),
    }
