"""Fit how the rough count draws the chosen one, and score the choice out of fold.

Usage: python benchmarks/counts.py store|fit FOLDER

A count is scored by cutting the graph that decides when the true count is given.
"""

import itertools
import pickle
import sys
import warnings
from dataclasses import astuple
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from common import heading, row
from scipy.special import softmax
from sets import N_FOLDS, REAL, sets

import cass
from cass.cuts.spectral import cut_graph
from cass.graphs.graph import Graph
from cass.graphs.spectrum import Spectrum
from cass.pipeline import count
from cass.vote.agreement import agreement
from cass.vote.count import PULL, Pull, score_counts

GRID = (0.04, 0.08, 0.15), (0.66, 0.7, 0.74, 0.78), (0, 4, 8, 12)
TOLERANCE = 0.004
COUNTS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 26, 34, 45, 60, 80, 100)
PARTS = (*REAL, "shapes")


def store(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for task in sets(*PARTS):
        with mock.patch.object(count, "score_counts", wraps=score_counts) as scoring:
            cass.CASS("auto", random_state=0).fit(task.X)
        model = cass.CASS(task.k, random_state=0).fit(task.X)
        best, truth = model._ballot.graphs[0], task.truth
        counts = sorted(k for k in {task.k, *COUNTS} if k <= min(3 * task.k + 30, len(truth) / 3))
        spectrum, scores = Graph.of(best.links, min(counts[-1], 100), 6).spectrum, {}
        for k in counts:
            fewer = Spectrum(spectrum.values[: 2 * k + 10], spectrum.vectors[:, : 2 * k + 10])
            labels = cut_graph(Graph(best.links, fewer), k, 0)[best.nodes]
            scores[k] = agreement(truth[model._expansion.rows], labels)
        stored = task.name, task.part, task.fold, task.k, scoring.call_args[0], scores
        (folder / f"{task.name}.pickle").write_bytes(pickle.dumps(stored))


def score(stored: Any, pull: Pull) -> float:
    *_, arguments, scores = stored
    chosen = next(iter(score_counts(*arguments, pull)))
    return float(np.interp(np.log(chosen), np.log([*scores]), [*scores.values()]))


def fit(folder: Path) -> None:
    stored = [pickle.loads(path.read_bytes()) for path in sorted(folder.glob("*.pickle"))]
    settings = np.array([*itertools.product(*GRID)])
    scores = np.array([[score(each, Pull(*pull)) for pull in settings] for each in stored])
    parts, folds = (np.array([each[place] for each in stored]) for place in (1, 2))
    shares = (softmax(scores[folds != fold].mean(0) / TOLERANCE) for fold in range(N_FOLDS + 1))
    chosen = [Pull(*(share @ settings).tolist()) for share in shares]
    print("All folds choose", np.round(astuple(chosen[-1]), 2))
    heading("mean ARI", *PARTS)
    for name, by_fold in (("out of fold", chosen), ("as shipped", [PULL] * N_FOLDS)):
        found = np.array([score(each, by_fold[each[2]]) for each in stored])
        row(name, *(f"{found[parts == part].mean():.3f}" for part in PARTS))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    if len(sys.argv) != 3 or sys.argv[1] not in ("store", "fit"):
        sys.exit(__doc__)
    {"store": store, "fit": fit}[sys.argv[1]](Path(sys.argv[2]))
