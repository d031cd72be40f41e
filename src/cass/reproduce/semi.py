"""Semi-supervised learning on the faces of ten people: the paper's curve, and a table of it."""

from pathlib import Path

import numpy as np

from cass.estimators.base import SubspaceClusterer
from cass.graphs.affinity import strongest
from cass.graphs.random_walk import choose_steps, class_probabilities
from cass.reproduce import figures
from cass.reproduce.bench import Bench, tracked
from cass.reproduce.data import Task
from cass.reproduce.protocol import IMAGE_GRIDS, METHODS
from cass.reproduce.readings import project_images
from cass.reproduce.tables import Cell, Comparison, page
from cass.runtime.arrays import Array, Matrix

N_PEOPLE = 10
LABEL_COUNTS = (4, 8, 16, 32)
N_DRAWS = 20

# The paper "selects 6 neighbors", which is read as a limit on every method's graph.
N_LINKS = 6

# It does not say how long its walks are.
STEP_GRID = (4, 16, 64)

# Its text gives no figure but this one.
PRINTED = {"CASS": Cell(90, "or more")}


def run(faces: Task, bench: Bench, output: Path) -> str:
    task = faces.first_classes(N_PEOPLE)
    if (fewest := np.bincount(task.truth).min()) <= max(LABEL_COUNTS):
        raise ValueError(f"Each person needs over {max(LABEL_COUNTS)} images; one has {fewest}.")
    projected = project_images(task)["centred"]
    tuned, default, chosen = {}, {}, {}
    for method in tracked(list(METHODS), "walking on each graph"):
        tuned[method], chosen[method] = _tune(method, projected, bench)
        default[method] = bench.score(METHODS[method].default(task, seed=0), task, _chosen_walks)
    figures.curves(LABEL_COUNTS, tuned, default, output / "semi-accuracy.png")
    comparisons = [
        Comparison(
            f"Yale B, {N_PEOPLE} people, {count} labels each, accuracy in % on the rest",
            PRINTED,
            {method: Cell.over(tuned[method][i], chosen[method]) for method in METHODS},
            {},
            {method: Cell.over(default[method][i]) for method in METHODS},
        )
        for i, count in enumerate(LABEL_COUNTS)
    ]
    notes = (
        f"Figures are the mean ± standard deviation over draws with seeds 0 to {N_DRAWS - 1}. A "
        "face that no label reaches counts as wrong. The protocol takes the centred projection, "
        f"and keeps each face's {N_LINKS} strongest links. In "
        "brackets are the best value of the grid and the best length t of walk among "
        f"{', '.join(map(str, STEP_GRID))}, over all label counts. The default is "
        "`RandomWalkClassifier(method)`."
    )
    return page(comparisons, notes, IMAGE_GRIDS, bench)


def draw_labels(truth: Array, count: int, seed: int) -> Array:
    """The truth for `count` random samples of each class, and -1 for the rest."""
    rng = np.random.default_rng(seed)
    labels = np.full(len(truth), -1)
    for label in np.unique(truth):
        labels[rng.choice(np.flatnonzero(truth == label), count, replace=False)] = label
    return labels


def _tune(method: str, task: Task, bench: Bench) -> tuple[Array, str]:
    """The accuracies at the best setting, and that setting."""
    grid = IMAGE_GRIDS[method]
    scores = bench.score_grid(method, grid, task, _fixed_walks)  # grid × steps × counts × draws
    best, steps = np.unravel_index(scores.mean(axis=(2, 3)).argmax(), scores.shape[:2])
    return scores[best, steps], f"({grid[best]:g}, t = {STEP_GRID[steps]})"


def _fixed_walks(coef: Array, task: Task) -> list[Array]:
    graph = strongest(coef, N_LINKS)
    return [_accuracies(graph, task.truth, steps) for steps in STEP_GRID]


def _chosen_walks(model: SubspaceClusterer, task: Task) -> Array:
    """What `RandomWalkClassifier` does, without building the same graph for every draw."""
    return _accuracies(model.affinity_matrix_, task.truth, None)


def _accuracies(graph: Matrix, truth: Array, steps: int | None) -> Array:
    """Label counts × draws."""

    def accuracy(labels: Array) -> float:
        chances = class_probabilities(graph, labels, steps or choose_steps(graph, labels))
        right = chances.any(axis=1) & (chances.argmax(axis=1) == truth)
        return 100 * float(right[labels < 0].mean())

    return np.array(
        [
            [accuracy(draw_labels(truth, count, seed)) for seed in range(N_DRAWS)]
            for count in LABEL_COUNTS
        ]
    )
