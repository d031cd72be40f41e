"""TraceLassoClassifier with ten labels a class, beside its peers and with other penalties.

Usage: python benchmarks/classify.py peers|penalties|grid|walk [suite|corpus] [DRAWS]
       python benchmarks/classify.py pictures|scale

A class with under twenty members gives half of them. Up to 500 other samples are scored. The suite
set the classifier's constants, on other draws. `corpus` takes the real sets that are related to no
set of the suite, which set none.
"""

import csv
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import scipy.sparse as sp
from common import data_file, heading, mnist_test, peak_gib, row
from scipy.io import loadmat
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.model_selection import GridSearchCV, PredefinedSplit
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import Normalizer, StandardScaler
from sklearn.svm import SVC

import cass
from cass.solvers.elastic_net import ElasticNets
from cass.solvers.others import Others
from cass.solvers.solution import Solution

N_LABELS, N_SCORED = 10, 500
PREPARATIONS = {"raw": "passthrough", "standardised": StandardScaler(), "unit rows": Normalizer()}

# From a data set, and the rows that are given and scored, to a figure for each column.
Measure = Callable[[dict[str, Any], Any, Any], dict[str, float]]


def sets(folder: str) -> Iterator[tuple[str, dict[str, Any]]]:
    def index(name: str) -> list[dict[str, str]]:
        with data_file(f"{name}/index.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    seen = {entry["name"] for entry in index("suite")}
    for entry in index(folder):
        if entry.get("part") != "shapes" and entry.get("family") not in seen:
            seen.add(entry.get("family", entry["name"]))  # One set stands for its family.
            data = loadmat(data_file(f"{folder}/{entry['name']}.mat"))
            X = sp.csr_matrix(data["X"]) if sp.issparse(data["X"]) else data["X"]
            y = np.unique(data["y"].ravel(), return_inverse=True)[1]
            yield entry["name"], {**data, "X": X.astype(float), "y": y}


def split(y: Any, seed: int) -> tuple[Any, Any]:
    rng = np.random.default_rng(seed)
    members = [rng.permutation(np.flatnonzero(y == label)) for label in np.unique(y)]
    given = np.concatenate([rows[: min(N_LABELS, (len(rows) + 1) // 2)] for rows in members])
    return given, rng.permutation(np.setdiff1d(np.arange(len(y)), given))[:N_SCORED]


def table(measure: Measure, folder: str = "suite", draws: str = "3") -> None:
    results: dict[str, list[Any]] = {"dense": [], "sparse": []}
    for name, data in sets(folder):
        found = [measure(data, *split(data["y"], seed)) for seed in range(int(draws))]
        if not found[0]:
            continue
        if not any(results.values()):
            heading("set", *found[0])
        means = np.mean([list(each.values()) for each in found], axis=0)
        results["sparse" if sp.issparse(data["X"]) else "dense"].append(means)
        row(name, *(f"{x:.1f}" for x in means))
    for kind, part in results.items():
        if part:
            row(f"**mean of {len(part)} {kind}**", *(f"{x:.1f}" for x in np.mean(part, axis=0)))


def right(model: Any, data: dict[str, Any], given: Any, scored: Any) -> float:
    X, y = data["X"], data["y"]
    return float(100 * model.fit(X[given], y[given]).score(X[scored], y[scored]))


def for_peers(data: dict[str, Any], given: Any, scored: Any) -> tuple[dict[str, Any], Any, Any]:
    """The same task in a dense array, with TF-IDF for sparse counts."""
    X, y = (data[name][np.r_[given, scored]] for name in "Xy")
    if sp.issparse(X):
        is_counts = (X.data % 1 == 0).all() and X.min() >= 0
        X = (TfidfTransformer().fit(X[: len(given)]).transform(X) if is_counts else X).toarray()
    return {"X": X, "y": y}, np.arange(len(given)), np.arange(len(given), len(y))


class ShrinkageLDA(LinearDiscriminantAnalysis):  # type: ignore[misc]
    """Over 1,100 features are first turned into the span of the given samples, to save hours."""

    def fit(self, X: Any, y: Any) -> Any:
        self.span_ = np.linalg.svd(X, full_matrices=False)[2].T if X.shape[1] > 1_100 else None
        return super().fit(X if self.span_ is None else X @ self.span_, y)

    def predict(self, X: Any) -> Any:
        return super().predict(X if self.span_ is None else X @ self.span_)


def peers(data: dict[str, Any], given: Any, scored: Any) -> dict[str, float]:
    model = cass.TraceLassoClassifier()
    found = {"trace Lasso": right(model, data, given, scored)}
    found["its mean chance"] = 100 * model.predict_proba(data["X"][scored]).max(axis=1).mean()
    task = for_peers(data, given, scored)
    for name, peer in {
        "SVC": SVC(),
        "SVC(C=10)": SVC(C=10),
        "logistic": LogisticRegression(max_iter=300),
        "nearest": KNeighborsClassifier(1),
    }.items():
        for way, step in PREPARATIONS.items():
            found[f"{name}, {way}"] = right(Pipeline([("a", step), ("b", peer)]), *task)
    # It standardises by itself.
    found["LDA"] = right(ShrinkageLDA("lsqr", shrinkage="auto"), *task)
    return found


def grid(data: dict[str, Any], given: Any, scored: Any) -> dict[str, float]:
    """SVC with its preparation, C and gamma chosen by five folds of the given samples."""
    data, given, scored = for_peers(data, given, scored)
    y, best = data["y"], (-1.0, 0.0)
    folds = PredefinedSplit(given % 5)  # The given samples are sorted by class.
    for step in PREPARATIONS.values():
        X = Pipeline([("a", step)]).fit(data["X"][given]).transform(data["X"])
        distances = euclidean_distances(X, X[given], squared=True)
        for gamma in np.array([1, 0.1, 0.01, 4]) / (X.shape[1] * X[given].var()):
            kernel = np.exp(-gamma * distances)
            search = GridSearchCV(SVC(kernel="precomputed"), {"C": [10, 1, 1_000]}, cv=folds)
            accuracy = right(search, {"X": kernel, "y": y}, given, scored)
            best = max(best, (search.best_score_, accuracy), key=lambda pair: pair[0])
    return {"grid-searched SVC": best[1]}


def lasso(factor: float, targets: Any, atoms: Any, alpha: Any, settings: Any) -> Any:
    count, size, n_features = atoms.shape
    indices = count + np.arange(count * size).reshape(count, size)
    others = Others(np.vstack([targets, atoms.reshape(-1, n_features)]), indices)
    nets = ElasticNets(others, factor * alpha, 0 * alpha, settings.tol, 100)
    return only(nets(np.arange(count))[0])


def ridge(factor: float, targets: Any, atoms: Any, alpha: Any, settings: Any) -> Any:
    gram = atoms @ atoms.mT + factor * alpha[:, None, None] * np.eye(atoms.shape[1])
    return only(np.linalg.solve(gram, atoms @ targets[:, :, None])[:, :, 0])


def only(coef: Any) -> Any:
    return Solution(coef, *np.zeros((4, len(coef))))


def penalties(data: dict[str, Any], given: Any, scored: Any) -> dict[str, float]:
    """Only the penalty changes. Each rival's levels are the trace Lasso's, times some factors."""
    found = {"trace Lasso": right(cass.TraceLassoClassifier(), data, given, scored)}
    for solve, factors in ((lasso, (0.3, 1)), (ridge, (1, 3, 10))):
        for factor in factors:
            with patch("cass.subspaces.residuals.express", partial(solve, factor)):
                accuracy = right(cass.TraceLassoClassifier(), data, given, scored)
            found[f"{solve.__name__} × {factor}"] = accuracy
    return found


def walk(data: dict[str, Any], given: Any, scored: Any) -> dict[str, float]:
    """The walk sees every sample of the set, and only the given labels."""
    y = np.full(len(data["y"]), -1)
    y[given] = data["y"][given]
    filled = cass.RandomWalkClassifier(random_state=0).fit(data["X"], y).transduction_
    return {
        "trace Lasso": right(cass.TraceLassoClassifier(), data, given, scored),
        "random walk": 100 * np.mean(filled[scored] == data["y"][scored]),
    }


def pictures(data: dict[str, Any], given: Any, scored: Any) -> dict[str, float]:
    if "shape" not in data:
        return {}
    views = {"pixels": "auto", "picture_views": cass.picture_views(data["shape"].ravel())}
    models = {name: cass.TraceLassoClassifier(views=each) for name, each in views.items()}
    return {name: right(model, data, given, scored) for name, model in models.items()}


def scale() -> None:
    X, y = mnist_test()
    cass.TraceLassoClassifier().fit(X[:50], y[:50])  # It loads the kernels.
    heading("labelled", "CPU s to fit", "CPU s for 5,000 new", "% right", "peak GiB")
    for count in (100, 5_000):
        start = time.process_time()
        model = cass.TraceLassoClassifier().fit(X[:count], y[:count])
        fitted = time.process_time()
        accuracy = 100 * model.score(X[5_000:], y[5_000:])
        figures = (fitted - start, time.process_time() - fitted, accuracy, peak_gib())
        row(count, *(f"{x:.1f}" for x in figures))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    parts: dict[str, Any] = {
        each.__name__: partial(table, each) for each in (peers, penalties, grid, walk, pictures)
    } | {"scale": scale}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*sys.argv[2:])
