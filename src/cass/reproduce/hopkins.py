"""Motion segmentation on Hopkins 155: the paper's Table 1."""

from pathlib import Path

import numpy as np

from cass.reproduce import readings
from cass.reproduce.bench import Bench, tracked
from cass.reproduce.data import Task
from cass.reproduce.protocol import METHODS, Grids
from cass.reproduce.tables import Cell, Comparison, page
from cass.runtime.arrays import Array

# Each value is solved on all 156 sequences, so there are few. LSR's middle one is its authors'.
GRIDS: Grids = {
    "kNN": (4, 8, 24),
    "SSC": (2e-5, 1e-4, 5e-4),
    "OMP": (2, 4, 8),
    "EnSC": (2e-5, 1e-4, 5e-4),
    "LRR": (0.2, 0.5, 1.2),
    "LSR": (0.001, 0.0048, 0.02),
    "LatLRR": (0.3, 1, 3),
    "CASS": (2e-5, 1e-4, 5e-4),
}

# The paper's table has two parts: the plain graph for all, and each method's own post-processing.
GRAPHS = ("plain", "angular")

# The mean, largest and standard deviation of the errors.
PRINTED = {
    "kNN": (13.44, 45.59, 12.90),
    "SSC": (4.02, 39.53, 10.04),
    "LRR": (3.23, 36.36, 6.60),
    "LSR": (2.50, 36.36, 5.62),
    "CASS": (2.42, 32.85, 5.84),
}
PRINTED_ANGULAR = {"SSC": 2.18, "LRR": 1.71, "LatLRR": 0.85, "CASS": 1.47}


def run(sequences: list[Task], bench: Bench, output: Path) -> str:
    tasks = [readings.project_tracks(sequence) for sequence in sequences]
    errors = {method: _errors_on_grid(method, tasks, bench) for method in METHODS}

    def column(graph: int, score: int) -> dict[str, Cell]:
        return {method: _best(errors[method][:, :, graph, :, score], method) for method in METHODS}

    printed = {
        method: Cell(mean, f"(max {largest:.2f}, std {deviation:.2f})")
        for method, (mean, largest, deviation) in PRINTED.items()
    }
    printed_angular = {method: Cell(mean) for method, mean in PRINTED_ANGULAR.items()}
    title = f"Hopkins 155, mean error in % over {len(tasks)} sequences"
    comparisons = [
        Comparison(f"{title}, {name} graph", cells, column(i, 0), column(i, 1), {}, is_error=True)
        for i, (name, cells) in enumerate(zip(GRAPHS, (printed, printed_angular), strict=True))
    ]
    notes = (
        "In brackets are the value of the grid and the cut, one choice for all sequences, and then "
        "the largest error and the standard deviation over sequences. Every cut has seed 0."
    )
    return page(comparisons, notes, GRIDS, bench)


def _errors_on_grid(method: str, tasks: list[Task], bench: Bench) -> Array:
    """Sequences × grid × graphs × cuts × the two scores."""
    stage, grid = f"tuning {method}", GRIDS[method]
    scores = [bench.score_grid(method, grid, task, _accuracies) for task in tracked(tasks, stage)]
    errors: Array = 100 - np.array(scores)
    return errors


def _accuracies(coef: Array, task: Task) -> Array:
    return readings.accuracies(coef, task, GRAPHS)


def _best(errors: Array, method: str) -> Cell:
    """The setting of least mean error, from sequences × grid × cuts."""
    errors = errors.reshape(len(errors), -1)
    best = int(errors.mean(axis=0).argmin())
    setting = readings.names(GRIDS[method])[best]
    return Cell(errors[:, best].mean(), f"({setting}; {_spread(errors[:, best])})")


def _spread(errors: Array) -> str:
    return f"max {errors.max():.2f}, std {errors.std():.2f}"
