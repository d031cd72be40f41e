"""Describe each cluster by its size, fit and features, and its typical and doubtful members."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cass.explain.feature import Feature
from cass.explain.sampling import Indices
from cass.plot._colours import cluster_colour
from cass.report.classes import Classes
from cass.report.findings import Findings
from cass.report.pictures import THUMBNAIL_SIZE, thumbnail_uri

# These bound the page: the clusters with a card, the pixels of all the cards' thumbnails together,
# and the clusters in the table that follows.
MAX_ILLUSTRATED = 100
THUMBNAIL_PIXELS = 1_200_000
MAX_LISTED = 1000
EXAMPLES = 4


@dataclass(frozen=True)
class Example:
    """One sample, shown to stand for its cluster."""

    name: str
    share_inside: float  # of its links; NaN if it has none
    thumbnail: str | None
    text: str | None


@dataclass(frozen=True)
class Cluster:
    """What the page says of one cluster. The smaller of very many have no examples."""

    label: int
    colour: str
    size: int
    dimension: int
    median_score: float
    main_class: tuple[str, float] | None  # the commonest true class, and its share
    features: Sequence[Feature] | None
    mean_picture: str | None
    typical: list[Example]
    doubtful: list[Example]


def describe_clusters(findings: Findings, classes: Classes | None = None) -> list[Cluster]:
    """Describe the clusters in order; of very many, only the largest."""
    labels = findings.labels
    present, sizes = np.unique(labels[labels >= 0], return_counts=True)
    largest = present[np.argsort(-sizes, kind="stable")].astype(int).tolist()
    illustrated = largest[:MAX_ILLUSTRATED]
    n_thumbnails = (2 * EXAMPLES + 1) * max(len(illustrated), 1)
    side = min(THUMBNAIL_SIZE, math.isqrt(THUMBNAIL_PIXELS // n_thumbnails))

    support = np.full(len(labels), np.nan)
    support[findings.fitted] = findings.links.support[findings.fitted]

    def describe(label: int) -> Cluster:
        members = np.flatnonzero(labels == label)
        best, worst = _extremes(members, support) if label in illustrated else ([], [])
        return Cluster(
            label=label,
            colour=cluster_colour(label),
            size=len(members),
            dimension=findings.dimensions[label],
            median_score=median_score(findings.scores[members]),
            main_class=None if classes is None else _main_class(members, classes),
            features=None if findings.distinctive is None else findings.distinctive[label],
            mean_picture=_mean_picture(label, findings, side) if best else None,
            typical=[_example(index, findings, side) for index in best],
            doubtful=[_example(index, findings, side) for index in worst],
        )

    return [describe(label) for label in sorted(largest[:MAX_LISTED])]


def median_score(scores: NDArray[np.float64]) -> float:
    """Return the median of the known scores, or NaN if there are none."""
    known = scores[np.isfinite(scores)]
    return float(np.median(known)) if len(known) else np.nan


def _extremes(members: Indices, support: NDArray[np.float64]) -> tuple[list[int], list[int]]:
    """Return the best-supported members and the worst, with no sample among both."""
    if (in_graph := np.isfinite(support[members])).any():
        members = members[in_graph]
    ranked = members[np.argsort(-support[members], kind="stable")]
    n_best = min(EXAMPLES, (len(ranked) + 1) // 2)
    return ranked[:n_best].tolist(), ranked[n_best:][::-1][:EXAMPLES].tolist()


def _example(index: int, findings: Findings, side: int) -> Example:
    return Example(
        findings.name(index),
        findings.links.share_inside(index),
        None if findings.images is None else thumbnail_uri(findings.images[index], side),
        None if findings.texts is None else findings.texts[index],
    )


def _mean_picture(label: int, findings: Findings, side: int) -> str | None:
    if findings.profiles is None or findings.image_shape is None:
        return None
    return thumbnail_uri(findings.profiles.mean[label].reshape(findings.image_shape), side)


def _main_class(members: Indices, classes: Classes) -> tuple[str, float] | None:
    of_members = classes.of_sample[members]
    counts = np.bincount(of_members[of_members >= 0])
    return (classes.names[counts.argmax()], counts.max() / counts.sum()) if len(counts) else None
