"""What sets each cluster apart, in the user's terms: for the summary, the report and notebooks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import polars as pl

from cass.encode.terms import count_terms
from cass.explain.comparison import Comparison, are_counts
from cass.explain.feature import Feature, Spread, brief
from cass.explain.profiles import spectral_axis
from cass.explain.sampling import MAX_ROWS, balanced_sample, clustered_rows
from cass.read import Dataset
from cass.runtime.arrays import Array

_SCHEMA = {
    "cluster": pl.Int64,
    **dict.fromkeys(("feature", "category", "difference"), pl.String),
    **dict.fromkeys(("effect", *Spread._fields), pl.Float64),
    **dict.fromkeys(("rest_median", "rest_low", "rest_high", "share", "rest_share"), pl.Float64),
    "text": pl.String,
}
# A bare word takes a third of the room of a feature with its figures.
_WORDS_FOR_A_FEATURE = 3


@dataclass(frozen=True)
class Descriptions:
    """The features of each of the `clusters`, strongest first.

    `kind` is None for tracks and nameless pixels, which get no features. Spectra have an `axis`.
    """

    kind: Literal["table", "counts", "words", "spectra"] | None
    clusters: list[list[Feature]]
    axis: Array | None = None

    def phrases(self, label: int, n: int = 3) -> list[str]:
        """A cluster's first `n` features with their figures; for texts, one list of words."""
        features = self.clusters[label]
        if features and self.kind == "words":
            return [", ".join(brief(each.name) for each in features[: _WORDS_FOR_A_FEATURE * n])]
        return [each.text for each in features[:n]]

    def lines(self, n: int = 3) -> list[str]:
        """A line for each cluster. It is empty where nothing stands out."""
        return ["; ".join(self.phrases(label, n)) for label in range(len(self.clusters))]

    def frame(self) -> pl.DataFrame:
        """A row for each feature of each cluster, and for each of a feature's main categories."""
        none, rows = (None, None, None), []
        for label, features in enumerate(self.clusters):
            for each in features:
                kind: tuple[str | None, float | None] = each.difference, each.effect
                spreads = *(each.own or none), *(each.rest or none)
                for i, (category, *shares) in enumerate(each.shares or [none]):
                    text = replace(each, shares=each.shares[i:]).text
                    rows.append((label, each.title, category, *kind, *spreads, *shares, text))
                    kind = None, None  # Further categories are there for their shares alone.
        return pl.DataFrame(rows, _SCHEMA, orient="row")


def describe(dataset: Dataset, labels: Array) -> Descriptions:
    """Compare each cluster with all the others together. Samples labelled -1 take no part."""
    if dataset.texts is not None:
        rows = balanced_sample(labels, MAX_ROWS)
        rows = rows[labels[rows] >= 0]
        counts, words = count_terms([dataset.texts[row] for row in rows])
        return Descriptions("words", Comparison(labels[rows], labels).words(counts, words))
    names = feature_names(dataset)
    if names is None or labels.max() < 0:
        return Descriptions(None, [[] for _ in range(labels.max() + 1)])
    values, drawn = clustered_rows(dataset.data, labels)
    compare = Comparison(drawn, labels)
    if isinstance(values, pl.DataFrame):
        return Descriptions("table", compare.mixed(values))
    headings = names if isinstance(dataset.data, pl.DataFrame) else dataset.feature_names
    axis = spectral_axis(values, headings, is_cube=dataset.map_shape is not None)
    if axis is not None and dataset.image_shape is None:
        return Descriptions("spectra", compare.bands(values, names), axis)
    if are_counts(values):
        return Descriptions("counts", compare.counts(values, names))
    return Descriptions("table", compare.numbers(values, names))


def feature_names(dataset: Dataset) -> Sequence[str] | None:
    """Nameless features go by their number from 1; in a table, by that of their column.

    Tracks and nameless pixels have none.
    """
    if isinstance(dataset.data, pl.DataFrame):
        return dataset.data.columns
    if len(dataset.data.shape) > 2 or (dataset.image_shape and dataset.feature_names is None):
        return None
    if dataset.feature_names is not None:
        return dataset.feature_names
    if "columns" in dataset.layout and not dataset.layout.get("transposed"):
        return [f"column {column + 1}" for column in dataset.layout["columns"]]
    noun = "feature" if dataset.map_shape is None else "band"
    return [f"{noun} {number}" for number in range(1, dataset.data.shape[1] + 1)]
