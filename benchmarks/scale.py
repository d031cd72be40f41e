"""The default on large inputs, and with many clusters.

Usage: python benchmarks/scale.py speed [PART_OF_A_NAME]
       python benchmarks/scale.py everyday|many|million|dask|sparse|sampling

Where memory is measured, the work runs in a new process.
"""

import multiprocessing
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from common import (
    SEEDS,
    data_file,
    fashion,
    heading,
    mnist_test,
    peak_gib,
    percent,
    row,
    timed,
    warm_up,
)
from sets import sets
from sklearn.cluster import SpectralClustering
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import normalize

import cass
from cass.estimators.peers import PEERS

N_ROUNDS = 3


def measure(model: Any, source: Any) -> tuple[float, float, float]:
    """The accuracy in %, the seconds, and the peak GiB."""
    warm_up()
    X, truth = source()
    labels, seconds = timed(lambda: model.fit_predict(X))
    return 100 * cass.clustering_accuracy(truth, labels), seconds, peak_gib()


def in_new_process(*arguments: Any) -> tuple[float, float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def documents(
    n_documents: int = 20_000, n_terms: int = 100_000, length: int = 150
) -> tuple[Any, Any]:
    """TF-IDF of 20 topics. Words follow Zipf's law; a third come from their topic's own order."""
    rng = np.random.default_rng(0)
    topics = rng.integers(20, size=n_documents)
    zipf = 1 / np.arange(1, n_terms + 1)
    ranks = rng.choice(n_terms, (n_documents, length), p=zipf / zipf.sum())
    orders = np.array([rng.permutation(n_terms) for _ in range(20)])
    terms = np.where(rng.random(ranks.shape) < 1 / 3, orders[topics[:, None], ranks], ranks)
    places = (np.repeat(np.arange(n_documents), length), terms.ravel())
    counts = sp.csr_array((np.ones(terms.size), places), (n_documents, n_terms))
    return TfidfTransformer().fit_transform(counts), topics


def embeddings(*names: str) -> tuple[Any, Any]:
    """Sets of the suite, one after another, each with classes of its own."""
    parts = [cass.load_samples(data_file(f"suite/{name}.mat"), truth="y") for name in names]
    classes = [f"{name} {y}" for name, part in zip(names, parts, strict=True) for y in part.truth]
    return np.concatenate([part.data for part in parts]), np.array(classes)


def banking() -> tuple[Any, Any]:
    """All 3,080 texts, through the command, which needs the extra `encoders`."""
    with tempfile.TemporaryDirectory() as folder:
        saved, texts = Path(folder, "x.npy"), data_file("texts/banking77.csv")
        arguments = ["cluster", texts, "--text", "text", "--truth", "intent", "-k", "1"]
        arguments += [
            "--encoder",
            "sentence-transformers/all-MiniLM-L6-v2",
            "--save-completed",
            saved,
        ]
        subprocess.run([sys.executable, "-m", "cass", *arguments], check=True, capture_output=True)
        return np.load(saved), cass.load_samples(texts, text="text", truth="intent").truth


def most_common(X: Any, truth: Any, count: int) -> tuple[Any, Any]:
    names, sizes = np.unique(truth, return_counts=True)
    kept = np.isin(truth, names[np.argsort(-sizes, kind="stable")[:count]])
    return X[kept], truth[kept]


def race(works: dict[str, tuple[Any, Any]]) -> None:
    """The two sides take turns, so that a change in the machine's load falls on both."""
    warm_up()
    heading(
        "data", "k", "CASS, %", "scikit-learn, %", "CASS, s", "scikit-learn, s", "times as fast"
    )
    for name, (X, truth) in works.items():
        k, runs = len(set(truth)), []
        for seed in range(N_ROUNDS if k < 300 else 1):
            theirs = SpectralClustering(
                k, affinity="nearest_neighbors", n_jobs=-1, random_state=seed
            )
            fits = [
                timed(partial(m.fit_predict, X)) for m in (cass.CASS(k, random_state=seed), theirs)
            ]
            runs.append([[100 * cass.clustering_accuracy(truth, labels), s] for labels, s in fits])
        right, seconds = np.mean(runs, axis=0)[:, 0], np.median(runs, axis=0)[:, 1]
        row(name, k, *right.round(1), *seconds.round(2), f"{seconds[1] / seconds[0]:.2f}")


def speed(only: str = "") -> None:
    shape = {"n_samples": 40, "n_features": 128, "dimension": 5, "noise": 0.5}
    works = {
        "MNIST 10,000": mnist_test,
        "Banking77": banking,
        "Banking77 and tweets": lambda: most_common(*embeddings("banking77", "tweets"), 150),
        "300 subspaces": lambda: cass.make_subspaces(300, random_state=0, **shape),
    }
    race({name: load() for name, load in works.items() if only in name})


def everyday() -> None:
    names = ("digits", "pendigits", "fashion")
    race({task.name: (task.X, task.truth) for task in sets("suite") if task.name in names})


def many() -> None:
    X, truth = most_common(*embeddings("banking77", "tweets"), 150)
    methods = {"CASS": lambda X, k, seed: cass.CASS(k, random_state=seed).fit_predict(X), **PEERS}
    heading("150 clusters of embeddings", "% right")
    for name, run in methods.items():
        row(name, percent(cass.clustering_accuracy(truth, run(X, 150, seed)) for seed in SEEDS))


def _stored(folder: str) -> tuple[Any, Any]:
    return np.load(Path(folder, "X.npy")), np.load(Path(folder, "truth.npy"))


def million() -> None:
    shape = {"n_samples": 100_000, "n_features": 64, "dimension": 6, "noise": 0.1}
    X, truth = cass.make_subspaces(10, random_state=0, **shape)
    heading("a million points", "% right", "seconds", "peak GiB")
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "X.npy"), X)
        np.save(Path(folder, "truth.npy"), truth)
        ours = in_new_process(cass.CASS(10, random_state=0), partial(_stored, folder))
        row("CASS", *np.round(ours, 2))


def _chunk(seed: int, size: int) -> Any:
    """Point i lies near subspace i mod 10, with noise of length 0.1."""
    bases = np.linalg.qr(np.random.default_rng(0).normal(size=(10, 64, 6)))[0]
    rng = np.random.default_rng(seed + 1)
    points = normalize(rng.normal(size=(size, 6))).reshape(-1, 10, 6).swapaxes(0, 1) @ bases.mT
    return points.swapaxes(0, 1).reshape(size, 64) + 0.1 * normalize(rng.normal(size=(size, 64)))


def dask(n_chunks: int = 100, size: int = 100_000) -> None:
    from dask import array, delayed
    from distributed import Client

    warm_up()
    chunks = [
        array.from_delayed(delayed(_chunk)(i, size), (size, 64), float) for i in range(n_chunks)
    ]
    with Client(
        n_workers=2, threads_per_worker=1, memory_limit="1.5GiB", dashboard_address=None
    ) as client:
        model = cass.CASS(10, scheduler=client, random_state=0)
        labels, seconds = timed(lambda: model.fit_predict(array.concatenate(chunks)))
    memory, right = peak_gib(), cass.clustering_accuracy(np.arange(len(labels)) % 10, labels)
    print(f"{len(labels):,} points: {right:.2%} right in {seconds:.0f} s; caller: {memory:.2f} GiB")


def sampling() -> None:
    X, truth = fashion()
    heading("`max_samples`", "% right", "seconds")
    for limit in (5_000, "auto", None):
        model = cass.CASS(10, max_samples=limit, random_state=0)
        row(limit, *np.round(measure(model, lambda: (X, truth))[:2], 1))


def sparse() -> None:
    right, seconds, memory = in_new_process(cass.CASS(20, random_state=0), documents)
    print(
        f"20,000 × 100,000: {right:.1f} % right in {seconds:.1f} s and {memory:.2f} GiB; "
        f"dense, the input alone would take {16e9 / 2**30:.1f} GiB"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    parts: dict[str, Any] = {
        part.__name__: part for part in (speed, everyday, many, million, dask, sampling, sparse)
    }
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*sys.argv[2:])
