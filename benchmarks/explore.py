"""What alternatives, hints and levels gain on the 99 real sets, and what they cost.

Usage: python benchmarks/explore.py gains|constants [FOLDER]
       python benchmarks/explore.py time

The answers to the questions are taken from the classes. A FOLDER keeps the fits for the next run.
"""

import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from unittest.mock import patch

import numpy as np
from common import heading, mnist_test, row, warm_up
from sets import REAL, Task, sets
from sklearn.metrics import adjusted_rand_score

import cass
from cass.vote import alternatives, honouring, levels, questions, refinement

Fits = tuple[Task, cass.Clustering, cass.Clustering]


def fits(folder: str | None) -> Iterator[Fits]:
    """Each set, its fit with the true count, and its fit without."""
    for task in sets(*REAL):
        path = Path(folder or ".", f"{task.name}.pickle")
        if folder and path.exists():
            given, free = pickle.loads(path.read_bytes())
        else:
            given, free = cass.cluster(task.X, task.k), cass.cluster(task.X)
            if folder:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(pickle.dumps((given, free)))
        yield task, given, free


def ari(task: Task, result: cass.Clustering) -> float:
    return float(adjusted_rand_score(task.truth, result.labels))


def best_of_three(task: Task, result: cass.Clustering) -> float:
    anew = cass.Clustering(result._partition)  # A result remembers its alternatives.
    return max(ari(task, each) for each in [result, *anew.alternatives()[:2]])


def after_answers(task: Task, result: cass.Clustering, rounds: int, wrong: int = 0) -> list[float]:
    """The ARI after each round of five."""
    is_wrong = np.random.default_rng(len(task.truth)).permutation(5 * rounds) < wrong
    scores = []
    for errors in is_wrong.reshape(rounds, 5):
        pairs = result.questions(5)
        same = (task.truth[pairs[:, 0]] == task.truth[pairs[:, 1]]) ^ errors
        result = result.refine(pairs[same], pairs[~same])
        scores.append(ari(task, result))
    return scores


def gains(folder: str | None = None) -> None:
    columns = ["the fit", "best of three", "20 answers", "50 answers", "20, two wrong"]
    columns += ["without k", "its at(k)"]
    heading("set", "k", "k found", *columns)
    table = []
    for task, given, free in fits(folder):
        right, erring = after_answers(task, given, 10), after_answers(task, given, 4, wrong=2)
        scores = [ari(task, given), best_of_three(task, given), right[3], right[9], erring[3]]
        table.append([*scores, ari(task, free), ari(task, free.at(task.k))])
        row(task.name, task.k, free.labels.max() + 1, *(f"{x:.3f}" for x in table[-1]))
    changes = np.array(table) - np.array(table)[:, :1]
    row("**mean**", "", "", *(f"{x:.3f}" for x in np.mean(table, axis=0)))
    row("**against the fit**", "", "", *(f"{x:+.3f}" for x in changes.mean(axis=0)))
    row("**sets 0.05 better**", "", "", *np.sum(changes > 0.05, axis=0))
    row("**sets 0.05 worse**", "", "", *np.sum(changes < -0.05, axis=0))


Setting = tuple[ModuleType, str, object]
TRIED: dict[str, tuple[Callable[..., float], list[Setting]]] = {
    "best of three": (
        lambda task, given, _: best_of_three(task, given),
        [(alternatives, "MOST_ALIKE", 0.8), *((alternatives, "FLATTENING", x) for x in (0.1, 0.5))],
    ),
    "20 answers": (
        lambda task, given, _: after_answers(task, given, 4)[-1],
        [(refinement, "PENALTY", 1.5), (questions, "TYPICAL", 0), (honouring, "CLINGING", -9)],
    ),
    "at(k)": (
        lambda task, _, free: ari(task, free.at(task.k)),
        [(levels, "POWERS", value) for value in ((1, 0, 0), (0, 1, 0.5))],
    ),
}


def constants(folder: str | None = None) -> None:
    """Change one constant at a time. Each fold gets the setting that is best on the others."""
    folds, scores = [], {name: list[list[float]]() for name in TRIED}
    for task, given, free in fits(folder):
        folds.append(task.fold)
        for name, (measure, settings) in TRIED.items():
            found = [measure(task, given, free)]
            for setting in settings:
                with patch.object(*setting):
                    found.append(measure(task, given, free))
            scores[name].append([score - ari(task, given) for score in found])
    heading("step", "setting", "ARI against the fit")
    for name, (_, settings) in TRIED.items():
        table = np.array(scores[name])
        names = ["as it is", *(f"{constant} = {value}" for _, constant, value in settings)]
        for setting_name, mean in zip(names, table.mean(axis=0), strict=True):
            row(name, setting_name, f"{mean:+.3f}")
        best = [table[np.not_equal(folds, fold)].mean(axis=0).argmax() for fold in folds]
        row(name, "**out of fold**", f"{table[np.arange(len(folds)), best].mean():+.3f}")


def times() -> None:
    """Processor time. Each step starts from a fit that nothing has explored yet."""
    steps: dict[str, Callable[[cass.Clustering], list[cass.Clustering]]] = {
        "alternatives()": lambda c: c.alternatives(),
        "at(5)": lambda c: [c.at(5)],
        "at(20)": lambda c: [c.at(20)],
        "merge": lambda c: [c.merge([0, 1])],
        "split": lambda c: [c.split(0)],
        "questions(5), refine": lambda c: [c.refine(*np.split(c.questions(5), [2]))],
    }
    warm_up()
    heading("10,000 samples, k = 10", "fit, s", *(f"{name}, and with its model" for name in steps))
    subspaces = cass.make_subspaces(10, n_samples=1_000, n_features=64, noise=0.3, random_state=0)
    for name, X in (("MNIST", mnist_test()[0]), ("subspaces", subspaces[0])):
        start = time.process_time()
        result = cass.cluster(X, 10)
        fit, stored, cells = time.process_time() - start, pickle.dumps(result), []
        for step in steps.values():
            result, start = pickle.loads(stored), time.process_time()
            found, alone = step(result), time.process_time() - start
            assert all(each.model for each in found[:1])
            cells.append(f"{alone / fit:.2f}, {(time.process_time() - start) / fit:.2f}")
        row(name, f"{fit:.1f}", *cells)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    modes: dict[str, Callable[..., None]] = {"gains": gains, "constants": constants, "time": times}
    modes[sys.argv[1]](*sys.argv[2:])
