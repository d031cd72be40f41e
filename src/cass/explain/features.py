"""Choose, for each kind of data set, the features by which its clusters are described."""

from collections.abc import Sequence

from cass.encode.terms import count_terms
from cass.explain.distinctive import Feature, distinctive_features
from cass.explain.sampling import MAX_ROWS, balanced_sample
from cass.read import Dataset
from cass.runtime.arrays import Array


def what_sets_apart(dataset: Dataset, labels: Array) -> list[list[Feature]] | None:
    """Each cluster's distinctive words or features; None for tracks and for nameless pixels."""
    if dataset.texts is not None:
        rows = balanced_sample(labels, MAX_ROWS)
        counts, words = count_terms([dataset.texts[row] for row in rows])
        return distinctive_features(counts, labels[rows], words, are_words=True)
    if len(dataset.data.shape) > 2 or (dataset.image_shape and dataset.feature_names is None):
        return None
    return distinctive_features(dataset.data, labels, _feature_names(dataset))


def _feature_names(dataset: Dataset) -> Sequence[str]:
    """Nameless features go by their number from 1; in a table, by that of their column."""
    if dataset.feature_names is not None:
        return dataset.feature_names
    if "columns" in dataset.layout and not dataset.layout.get("transposed"):
        return [f"column {column + 1}" for column in dataset.layout["columns"]]
    noun = "feature" if dataset.map_shape is None else "band"
    return [f"{noun} {number}" for number in range(1, dataset.data.shape[1] + 1)]
