"""The default on 31 real sets of six kinds, beside its peers, with the values as they are.

Usage: python benchmarks/suite.py accuracy|count|predict|rivals
       python benchmarks/suite.py time RELEASE_ENVIRONMENT

The sets in odd places of index.csv are the tuning half, and the others are reported apart.
"""

import csv
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from common import Release, data_file, heading, row, timed
from sklearn.cluster import AgglomerativeClustering, KMeans, SpectralClustering
from sklearn.decomposition import PCA
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import train_test_split
from sklearn.preprocessing import normalize

import cass

Measure = Callable[[Any, Any, int], list[float]]


def sets() -> Iterator[tuple[dict[str, str], Any, Any]]:
    with data_file("suite/index.csv").open(encoding="utf-8") as index:
        entries = list(csv.DictReader(index))
    for entry in entries:
        dataset = cass.load_samples(data_file(f"suite/{entry['name']}.mat"), truth="y")
        yield entry, dataset.data, dataset.truth


def table(columns: list[str], measure: Measure, digits: int = 1) -> tuple[list[Any], Any]:
    heading("set", "kind", "k", *columns)
    entries, results = [], []
    for entry, X, truth in sets():
        entries.append(entry)
        results.append(measure(X, truth, len(set(truth))))
        row(
            entry["name"],
            entry["kind"],
            entry["classes"],
            *(f"{x:.{digits}f}" for x in results[-1]),
        )
    for name, part in (
        ("tuning half", results[::2]),
        ("other half", results[1::2]),
        ("all", results),
    ):
        row(f"**mean, {name}**", "", "", *(f"{x:.{digits}f}" for x in np.mean(part, axis=0)))
    return entries, np.array(results)


def right(truth: Any, labels: Any) -> float:
    return 100 * cass.clustering_accuracy(truth, labels)


def accuracy() -> None:
    """The peers get their usual preparation: TF-IDF for counts, then PCA, or else unit rows."""

    def measure(X: Any, truth: Any, k: int) -> list[float]:
        ours = cass.CASS(k, random_state=0).fit_predict(X)
        if sp.issparse(X) and (X.data % 1 == 0).all():
            X = TfidfTransformer().fit_transform(X)
        reduced = PCA(min(100, min(X.shape) - 1), random_state=0).fit_transform(X)
        spectral = SpectralClustering(k, affinity="nearest_neighbors", random_state=0)
        peers = [
            KMeans(k, n_init=10, random_state=0).fit_predict(reduced),
            AgglomerativeClustering(k).fit_predict(reduced),
            spectral.fit_predict(normalize(X)),
        ]
        return [right(truth, labels) for labels in (ours, *peers)]

    entries, results = table(["CASS", "k-means", "Ward", "spectral"], measure)
    for column, margin in (("kmeans", 10), ("released", 5)):
        pairs = zip(entries, results[:, 0], strict=True)
        behind = [entry["name"] for entry, ours in pairs if ours < float(entry[column]) - margin]
        print(f"Over {margin} points behind the column {column} of index.csv: {behind}")


def rivals() -> None:
    """With the very vote that CASS has. By default the rivals favour the linear view."""
    cass.KNNGraph._signed_say = cass.LSR._signed_say = 1.0

    def measure(X: Any, truth: Any, k: int) -> list[float]:
        return [
            right(truth, kind(k, random_state=0).fit_predict(X))
            for kind in (cass.KNNGraph, cass.LSR)
        ]

    table(["kNN", "LSR"], measure)


def count() -> None:
    def measure(X: Any, truth: Any, k: int) -> list[float]:
        model = cass.CASS("auto", random_state=0).fit(X)
        near = abs(model.n_clusters_ - k) <= 0.2 * k
        return [model.n_clusters_, near, adjusted_rand_score(truth, model.labels_)]

    table(["chosen", "within 20 %", "ARI"], measure, digits=3)


def predict() -> None:
    """The quarter is scored under the match of clusters to classes that is best for all."""

    def measure(X: Any, truth: Any, k: int) -> list[float]:
        old, new, old_truth, new_truth = train_test_split(X, truth, random_state=0)
        model = cass.CASS(k, random_state=0).fit(old)
        fitted = right(old_truth, model.labels_)
        together = right(np.r_[old_truth, new_truth], np.r_[model.labels_, model.predict(new)])
        return [fitted, (together * len(truth) - fitted * len(old_truth)) / len(new_truth)]

    table(["fitted three quarters", "the other quarter"], measure)


def time(environment: str) -> None:
    with Release(environment) as release:

        def measure(X: Any, truth: Any, k: int) -> list[float]:
            labels, seconds = timed(lambda: cass.CASS(k, random_state=0).fit_predict(X))
            old_labels, old_seconds, _ = release.fit(X, k)
            return [seconds, old_seconds, right(truth, labels), right(truth, old_labels)]

        table(["seconds", "the release's", "% right", "the release's"], measure, digits=2)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    parts: dict[str, Any] = {
        part.__name__: part for part in (accuracy, rivals, count, predict, time)
    }
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*sys.argv[2:])
