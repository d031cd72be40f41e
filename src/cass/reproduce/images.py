"""Clustering faces and digits: the paper's Tables 2 and 3, and its pictures of the coefficients."""

from pathlib import Path

import numpy as np

from cass.prepare.rows import dense
from cass.reproduce import figures, readings
from cass.reproduce.bench import Bench, tracked
from cass.reproduce.data import Task
from cass.reproduce.protocol import IMAGE_GRIDS, METHODS
from cass.reproduce.tables import Cell, Comparison, page
from cass.runtime.arrays import Array

GRAPHS = ("plain", "scaled")

PRINTED_FACES = {
    5: {"kNN": 56.88, "SSC": 80.31, "LRR": 86.56, "LSR": 92.19, "CASS": 94.03},
    8: {"kNN": 52.34, "SSC": 62.90, "LRR": 78.91, "LSR": 80.66, "CASS": 91.41},
    10: {"kNN": 50.94, "SSC": 52.19, "LRR": 65.00, "LSR": 73.59, "CASS": 81.88},
}
PRINTED_DIGITS = {"kNN": 61.00, "SSC": 62.60, "LRR": 66.80, "LSR": 68.00, "CASS": 73.80}

DRAWN = ("SSC", "LRR", "LSR", "CASS")

NOTES = (
    "In brackets are the best value of the grid, projection, graph and cut. Defaults get the "
    "pixels as flat rows. Every fit has seed 0."
)


def run_faces(faces: Task, bench: Bench, output: Path) -> str:
    tasks = {count: faces.first_classes(count) for count in PRINTED_FACES}
    comparisons = []
    for count, task in tasks.items():
        scores = _tune(f"Yale B, {count} people", task, bench)
        comparisons.append(
            _compare(f"Yale B, {count} people", task, scores, PRINTED_FACES[count], bench)
        )
    coefficients, tuned, default = _to_draw(task, scores, bench)  # of the last and largest task
    figures.coefficients(coefficients, task.truth, output / "yaleb-coefficients.png")
    figures.affinities(tuned, default, task.truth, output / "yaleb-affinities.png")
    return page(comparisons, NOTES, IMAGE_GRIDS, bench)


def run_digits(digits: Task, bench: Bench, output: Path) -> str:
    name = f"MNIST, {len(digits.truth)} digits"
    scores = _tune(name, digits, bench)
    comparison = _compare(name, digits, scores, PRINTED_DIGITS, bench)
    _, tuned, default = _to_draw(digits, scores, bench)
    figures.affinities(tuned, default, digits.truth, output / "mnist-affinities.png")
    return page([comparison], NOTES, IMAGE_GRIDS, bench)


def _tune(name: str, task: Task, bench: Bench) -> dict[str, Array]:
    """Each method's accuracies, for grid × projections × graphs × cuts × the two scores."""
    projected = readings.project_images(task).values()
    return {
        method: np.stack(
            [bench.score_grid(method, IMAGE_GRIDS[method], one, _accuracies) for one in projected],
            axis=1,
        )
        for method in tracked(list(METHODS), f"tuning on {name}")
    }


def _accuracies(coef: Array, task: Task) -> Array:
    return readings.accuracies(coef, task, GRAPHS)


def _compare(
    name: str, task: Task, scores: dict[str, Array], printed: dict[str, float], bench: Bench
) -> Comparison:
    strict, lenient, default = {}, {}, {}
    for method in tracked(list(METHODS), f"fitting {name} by default"):
        settings = readings.names(IMAGE_GRIDS[method], readings.PROJECTIONS, GRAPHS)
        strict[method], lenient[method] = (
            Cell(column.max(), f"({settings[column.argmax()]})")
            for column in scores[method].reshape(-1, 2).T
        )
        default[method] = Cell(float(bench.score(METHODS[method].default(task, seed=0), task)))
    cells = {method: Cell(value) for method, value in printed.items()}
    return Comparison(f"{name}, accuracy in %", cells, strict, lenient, default)


def _to_draw(
    task: Task, scores: dict[str, Array], bench: Bench
) -> tuple[dict[str, Array], dict[str, Array], dict[str, Array]]:
    """Each method's coefficients and graph at its best setting, and its graph by default."""
    projected = list(readings.project_images(task).values())
    coefficients, tuned, default = {}, {}, {}
    for method in tracked(DRAWN, "drawing"):
        strict = scores[method][..., 0]
        value, projection, graph, _cut = np.unravel_index(strict.argmax(), strict.shape)
        coefficients[method], _ = bench.solve(
            method, IMAGE_GRIDS[method][value], projected[projection]
        )
        tuned[method] = readings.GRAPHS[GRAPHS[graph]](coefficients[method])
        default[method] = dense(bench.fit(METHODS[method].default(task, 0), task).affinity_matrix_)
    return coefficients, tuned, default
