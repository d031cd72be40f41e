"""The number of clean subspaces, outliers, missing values, few labels, and gross errors.

Usage: python benchmarks/beyond_labels.py [PART ...]
"""

import sys
import warnings
from typing import Any

import numpy as np
from common import SEEDS, heading, mnist_500, percent, row, yale_b
from sklearn.metrics import roc_auc_score

from cass import CASS, RandomWalkClassifier, clustering_accuracy, make_subspaces


def five_subspaces(seed: int, n_outliers: int = 0) -> tuple[Any, Any]:
    shape = {"n_samples": 100, "n_features": 50, "dimension": 5, "noise": 0.1}
    return make_subspaces(5, n_outliers=n_outliers, random_state=seed, **shape)


def faces_and_digits(seed: int) -> tuple[Any, Any]:
    faces, people = yale_b(10)
    digits = np.random.default_rng(seed).choice(mnist_500()[0], 100, replace=False)
    framed = np.pad(digits.reshape(-1, 28, 28), ((0, 0), (2, 2), (2, 2))).reshape(100, -1)
    return np.r_[faces, framed], np.r_[people.astype(int), np.full(100, -1)]


def count() -> None:
    def chosen(X: Any, seed: int) -> tuple[int, float]:
        scores = CASS("auto", random_state=seed).fit(X).n_clusters_scores_
        best, second = list(scores)[:2]
        return best, scores[best] / scores[second]

    heading("data", "true", "chosen", "lead over the next best")
    right, leads = 0, []
    for k in range(2, 12):
        for seed in SEEDS:
            dimensions = np.random.default_rng(seed).integers(3, 7, k).tolist()
            X, _ = make_subspaces(
                k, n_features=60, dimension=dimensions, noise=0.15, random_state=seed
            )
            found, lead = chosen(X, seed)
            right, leads = right + (found == k), [*leads, lead]
    row("subspaces of R⁶⁰", "2 to 11", f"right in {right} of {len(leads)}", f"≥ {min(leads):.1f}")


def outliers() -> None:
    heading("data", "`outliers`", "AUC, %", "outliers found, %", "inliers lost, %",
            "kept inliers right, %", "right with no outliers, %")  # fmt: skip
    sources = {"100 random in 500": lambda seed: five_subspaces(seed, 100),
               "100 digits in 640 faces": faces_and_digits}  # fmt: skip
    for name, source in sources.items():
        for setting in (None, "auto"):
            results = []
            for seed in SEEDS:
                X, truth = source(seed)
                inlier, k = truth >= 0, len(set(truth)) - 1
                model = CASS(k, outliers=setting, random_state=seed).fit(X)
                kept, alone = model.labels_ >= 0, CASS(k, random_state=seed).fit_predict(X[inlier])
                results.append([
                    roc_auc_score(inlier, model.score_samples(X)),
                    np.mean(~kept[~inlier]),
                    np.mean(~kept[inlier]),
                    clustering_accuracy(truth[inlier & kept], model.labels_[inlier & kept]),
                    clustering_accuracy(truth[inlier], alone),
                ])  # fmt: skip
            row(name, setting, *map(percent, np.transpose(results)))


def missing() -> None:
    heading("data", "missing", "accuracy, %", "error of the filled entries, %")
    for name, source, share in (
        ("5 subspaces", five_subspaces, 0.5),
        ("Yale B 10", lambda _: yale_b(10), 0.3),
    ):
        results = []
        for seed in SEEDS:
            X, truth = source(seed)
            hidden = np.random.default_rng(seed).random(X.shape) < share
            model = CASS(len(set(truth)), random_state=seed).fit(np.where(hidden, np.nan, X))
            error = np.linalg.norm((model.completed_ - X)[hidden]) / np.linalg.norm(X[hidden])
            results.append((clustering_accuracy(truth, model.labels_), error))
        row(name, f"{share:.0%}", *map(percent, np.transpose(results)))


def few_labels() -> None:
    X, truth = yale_b(10)
    results = []
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        given = np.concatenate(
            [rng.choice(np.flatnonzero(truth == p), 4, False) for p in set(truth)]
        )
        known = np.where(np.isin(np.arange(len(X)), given), truth.astype(int), -1)
        filled = RandomWalkClassifier(random_state=seed).fit(X, known).transduction_
        results.append(np.mean((filled == truth)[known < 0]))
    print(f"\nYale B 10, four labels a person: {percent(results)} % of the others right")


def corruption() -> None:
    heading("pixels replaced", "squared, %", "absolute, %")
    X, truth = yale_b(10)
    for share in (0.1, 0.3):
        results = []
        for seed in SEEDS:
            rng = np.random.default_rng(seed)
            noisy = np.where(rng.random(X.shape) < share, rng.uniform(0, 255, X.shape), X)
            models = (CASS(10, loss=loss, random_state=seed) for loss in ("squared", "absolute"))
            results.append(
                [clustering_accuracy(truth, model.fit_predict(noisy)) for model in models]
            )
        row(f"{share:.0%}", *map(percent, np.transpose(results)))


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The clusters are doubtful")
    parts = {part.__name__: part for part in (count, outliers, missing, few_labels, corruption)}
    for name in sys.argv[1:] or parts:
        parts[name]()
