"""The ways to read what the paper leaves open: the projection, the graph, the cut and the score.

The paper says that it follows the LSR paper (Lu et al., ECCV 2012). What the scripts published with
that paper do is among the choices at each step.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from sklearn.metrics.cluster import contingency_matrix

from cass.cuts.normalized import split
from cass.graphs.affinity import angular, symmetric
from cass.graphs.spectrum import laplacian_spectrum
from cass.metrics import clustering_accuracy
from cass.reproduce.data import Task
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, svd, unit_rows

# The paper's figure for faces. It gives none for digits, which get the same.
DIMENSIONS_PER_CLASS = 6
TRACK_DIMENSIONS = 12

PROJECTIONS = ("centred", "unit first", "uncentred")

GRAPHS: dict[str, Callable[[Array], Array]] = {
    "plain": symmetric,
    "scaled": lambda coef: symmetric(coef / nonzero(np.abs(coef).max(axis=1, keepdims=True))),
    "angular": angular,
}

# What k-means is given, from the eigenvectors and the graph's degrees.
CUTS: dict[str, Callable[[Array, Array], Array]] = {
    "unit": lambda vectors, degrees: unit_rows(vectors),
    "degree": lambda vectors, degrees: vectors / np.sqrt(nonzero(degrees))[:, None],
}


def project_images(task: Task) -> dict[str, Task]:
    """The images after PCA, under each reading."""
    pixels, count = task.samples.astype(float), DIMENSIONS_PER_CLASS * task.n_classes
    unit, axes = unit_rows(pixels), _principal_axes(pixels, count)
    centred = unit_rows((pixels - pixels.mean(axis=0)) @ axes)
    unit_first = (unit - unit.mean(axis=0)) @ _principal_axes(unit, count)
    projected = zip(PROJECTIONS, (centred, unit_first, unit @ axes), strict=True)
    return {name: Task(samples, task.truth) for name, samples in projected}


def project_tracks(task: Task) -> Task:
    """The tracks along their principal axes, uncentred, with a coordinate of 1 appended."""
    projected = task.samples @ _principal_axes(task.samples, TRACK_DIMENSIONS)
    return Task(np.column_stack([projected, np.ones(len(projected))]), task.truth)


def names(*choices: Sequence[object]) -> list[str]:
    """A name for each combination of choices, and then of cut, in the order of `accuracies`."""
    return [", ".join(map(str, parts)) for parts in product(*choices, CUTS)]


def accuracies(coef: Array, task: Task, graphs: Sequence[str]) -> Array:
    """In per cent, for graphs × cuts × the strict and the lenient score."""
    scores = np.zeros((len(graphs), len(CUTS), 2))
    if not coef.any():
        return scores
    for i, name in enumerate(graphs):
        graph = GRAPHS[name](coef)
        vectors = laplacian_spectrum(graph, task.n_classes).vectors
        for j, cut in enumerate(CUTS.values()):
            labels = split(cut(vectors, graph.sum(axis=1)), task.n_classes, seed=0)
            scores[i, j] = clustering_accuracy(task.truth, labels), purity(task.truth, labels)
    return 100 * scores


def purity(truth: Array, labels: Array) -> float:
    """The lenient score: each cluster stands for its commonest class, even if another does too."""
    placed = labels >= 0
    counts = contingency_matrix(truth[placed], labels[placed])
    return float(counts.max(axis=0, initial=0).sum() / len(truth))


def _principal_axes(samples: Array, count: int) -> Array:
    return svd(samples - samples.mean(axis=0))[2][:count].T
