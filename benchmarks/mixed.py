"""Tables with categories and gaps: accuracy beside two peers, and the cost of a large one.

Usage: python benchmarks/mixed.py [accuracy] [choice] [cost]
"""

import multiprocessing
import sys
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any
from unittest.mock import patch

import numpy as np
import polars as pl
import polars.selectors as cs
from common import data_file, heading, peak_gib, row, warm_up
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from cass import CASS
from cass.prepare.categories import Encoding
from cass.views.mixed import with_mixed_views
from cass.vote import measures


def tables() -> Iterator[tuple[str, pl.DataFrame, Any]]:
    for path in sorted(data_file("mixed").glob("*.parquet")):
        table = pl.read_parquet(path)
        yield path.stem, table.drop("truth"), table["truth"].to_numpy()


def standardised(table: pl.DataFrame) -> Any:
    numbers = [table[name].to_numpy() for name in table.select(cs.numeric()).columns]
    scaled = [np.nan_to_num((x - np.nanmean(x)) / np.nanstd(x)) for x in numbers]
    return np.reshape(scaled, (-1, len(table))).T


def k_means(table: pl.DataFrame, k: int, seed: int, *, scale_all: bool = False) -> Any:
    """On standardised numbers and one-hot categories, where a gap gets its column's mean."""
    parts = [standardised(table)]
    for column in table.select(~cs.numeric()).cast(pl.String):
        cells, levels = column.to_numpy(), column.drop_nulls().unique().sort().to_numpy()
        hot, gaps = (cells[:, None] == levels).astype(float), column.is_null().to_numpy()
        hot[gaps] = hot[~gaps].mean(axis=0)
        parts.append(hot / np.maximum(hot.std(axis=0), 1e-12) if scale_all else hot)
    return KMeans(k, n_init=10, random_state=seed).fit_predict(np.hstack(parts))


def k_prototypes(table: pl.DataFrame, k: int, seed: int) -> Any:
    """With its defaults, and a gap as a level of its own. With no numbers it is k-modes."""
    from kmodes.kmodes import KModes
    from kmodes.kprototypes import KPrototypes

    numbers = standardised(table)
    levels = table.select((~cs.numeric()).cast(pl.String).rank("dense").fill_null(0)).to_numpy()
    if not numbers.size:
        return KModes(k, random_state=seed).fit_predict(levels)
    X = np.hstack([numbers, levels])
    categorical = list(range(numbers.shape[1], X.shape[1]))
    return KPrototypes(k, random_state=seed).fit_predict(X, categorical=categorical)


def accuracy() -> None:
    methods = {
        "CASS": lambda table, k, seed: CASS(k, random_state=seed).fit_predict(table),
        "k-means": k_means,
        "k-means, indicators scaled too": lambda *given: k_means(*given, scale_all=True),
        "k-prototypes": k_prototypes,
    }
    heading("table", "rows", "numbers", "categories", "k", *methods)
    results = []
    for name, table, truth in tables():
        k, n_numbers = len(set(truth)), table.select(cs.numeric()).width
        results.append([adjusted_rand_score(truth, run(table, k, 0)) for run in methods.values()])
        shape = f"{len(table):,}", n_numbers, table.width - n_numbers, k
        row(name, *shape, *(f"{value:.2f}" for value in results[-1]))
    row("mean", "", "", "", "", *(f"{value:.3f}" for value in np.mean(results, axis=0)))


def choice() -> None:
    """These three were chosen with the tables in sight. Leave each out."""
    options = list(product((1, 0.7), (True, False), (measures.N_WITNESSES, 999)))
    results = []
    for _, table, truth in tables():
        encoding = Encoding.fit(table)
        X, views = encoding.encode(encoding.read(table)), with_mixed_views(["auto"], encoding)
        is_number = np.arange(X.shape[1]) < table.select(cs.numeric()).width
        results.append([])
        for weight, leading, n_witnesses in options:
            chosen = [view for view in views if leading or not view.leading]
            model = CASS(len(set(truth)), views=chosen, random_state=0)
            with patch.object(measures, "N_WITNESSES", n_witnesses):
                labels = model.fit_predict(X * np.where(is_number, weight, 1))
            results[-1].append(adjusted_rand_score(truth, labels))
    heading("weight of the numbers", "with `mixed leading`", "`N_WITNESSES`", "mean ARI")
    for option, mean in zip(options, np.mean(results, axis=0), strict=True):
        row(*option, f"{mean:.3f}")
    picks = np.argmax(np.sum(results, axis=0) - results, axis=1)
    row(
        "chosen on the other tables",
        "",
        "",
        f"{np.choose(picks, np.transpose(results)).mean():.3f}",
    )


def large_table(n_rows: int = 100_000) -> tuple[pl.DataFrame, Any]:
    """Eight groups in 15 numbers and in 15 categories of 2 to 16 levels."""
    rng = np.random.default_rng(0)
    truth, columns = rng.integers(8, size=n_rows), {}
    for i in range(15):
        columns[f"x{i}"] = (rng.normal(size=8)[truth] + rng.normal(size=n_rows)) * 3.0**i
        usual, other = rng.integers(i + 2, size=8)[truth], rng.integers(i + 2, size=n_rows)
        codes = pl.Series(np.where(rng.random(n_rows) < 0.5, usual, other))
        columns[f"c{i}"] = "level " + codes.cast(pl.String)
    return pl.DataFrame(columns), truth


def _measure(as_numbers: bool) -> tuple[int, float, float, float]:
    warm_up()
    X, truth = large_table()
    width = len(Encoding.fit(X).names)
    if as_numbers:  # Groups about as far apart as the table's.
        rng = np.random.default_rng(0)
        X = rng.standard_normal((len(truth), width))
        X += rng.normal(0, 0.5, (8, width))[truth]
    start = time.process_time()
    labels = CASS(8, random_state=0).fit_predict(X)
    return width, adjusted_rand_score(truth, labels), time.process_time() - start, peak_gib()


def cost() -> None:
    heading("100,000 rows of", "features", "ARI", "CPU seconds", "peak GiB")
    for name, as_numbers in (("15 numbers and 15 categories", False), ("numbers", True)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            width, *figures = pool.submit(_measure, as_numbers).result()
        row(name, width, *(f"{figure:.2f}" for figure in figures))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    parts = {part.__name__: part for part in (accuracy, choice, cost)}
    for name in sys.argv[1:] or parts:
        parts[name]()
