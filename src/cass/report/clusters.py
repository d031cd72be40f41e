"""Describe each cluster by its size and features, and its typical and doubtful members."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cass.explain.descriptions import Descriptions
from cass.explain.feature import Feature
from cass.explain.profiles import cluster_profiles
from cass.explain.sampling import Indices
from cass.plot._colours import cluster_colour
from cass.report.classes import Classes
from cass.report.findings import Findings, Partition
from cass.report.pictures import THUMBNAIL_SIZE, thumbnail_uri
from cass.runtime.arrays import Array, Matrix

# These bound the page: the clusters with a card, the pixels of all the cards' thumbnails together,
# and the clusters in the table that follows.
MAX_ILLUSTRATED = 100
THUMBNAIL_PIXELS = 1_000_000
MAX_LISTED = 1000
EXAMPLES = 4
# A doubtful member's confidence is at least this far below that of the typical ones.
LEAST_DOUBT = 0.05


@dataclass(frozen=True)
class Example:
    """One sample, shown to stand for its cluster."""

    row: int
    name: str
    confidence: float
    thumbnail: str | None
    text: str | None


@dataclass(frozen=True)
class Cluster:
    """What the page says of one cluster. The smaller of very many have no examples."""

    label: int
    colour: str
    size: int
    confidence: float  # the median
    main_class: tuple[str, float] | None  # the commonest true class, and its share
    features: Sequence[Feature]
    mean_picture: str | None
    typical: list[Example]
    doubtful: list[Example]


def describe_clusters(
    findings: Findings, partition: Partition, descriptions: Descriptions, classes: Classes | None,
    room: float,
) -> list[Cluster]:  # fmt: skip
    """Describe the clusters in order; of very many, the largest. `room` scales the bounds."""
    labels, confidence = partition.labels, np.nan_to_num(partition.confidence)
    present, sizes = np.unique(labels[labels >= 0], return_counts=True)
    largest = present[np.argsort(-sizes, kind="stable")].astype(int).tolist()
    illustrated = largest[: math.ceil(room * MAX_ILLUSTRATED)]
    n_thumbnails = (2 * EXAMPLES + 1) * max(len(illustrated), 1)
    side = min(THUMBNAIL_SIZE, int(math.sqrt(room * THUMBNAIL_PIXELS / n_thumbnails)))
    links = support(findings.model.affinity_matrix_, labels)
    shape, images, texts = findings.image_shape, findings.images, findings.dataset.texts
    means = cluster_profiles(findings.dataset.data, labels)[0] if shape and largest else None

    def example(row: int) -> Example:
        thumbnail = None if images is None else thumbnail_uri(images[row], side)
        text = None if texts is None else texts[row]
        return Example(row, findings.name(row), confidence[row], thumbnail, text)

    def describe(label: int) -> Cluster:
        members = np.flatnonzero(labels == label)
        best, worst = _extremes(members, confidence, links) if label in illustrated else ([], [])
        mean = None if means is None or not best else means[label].reshape(shape)
        return Cluster(
            label=label,
            colour=cluster_colour(label),
            size=len(members),
            confidence=float(np.median(confidence[members])),
            main_class=None if classes is None else _main_class(members, classes),
            features=descriptions.clusters[label],
            mean_picture=None if mean is None else thumbnail_uri(mean, side),
            typical=list(map(example, best)),
            doubtful=list(map(example, worst)),
        )

    return [describe(label) for label in sorted(largest[: math.ceil(room * MAX_LISTED)])]


def _extremes(members: Indices, confidence: Array, links: Array) -> tuple[list[int], list[int]]:
    """The surest members, and the least sure. Links decide among those that show as equally so."""
    ranked = members[np.lexsort((-links[members], -confidence[members].round(2)))]
    n_best = min(EXAMPLES, (len(ranked) + 1) // 2)
    best, worst = ranked[:n_best], ranked[n_best:][::-1][:EXAMPLES]
    return best.tolist(), worst[confidence[worst] <= confidence[best[0]] - LEAST_DOUBT].tolist()


def _main_class(members: Indices, classes: Classes) -> tuple[str, float] | None:
    of_members = classes.of_sample[members]
    counts = np.bincount(of_members[of_members >= 0])
    return (classes.names[counts.argmax()], counts.max() / counts.sum()) if len(counts) else None


def support(affinity: Matrix, labels: Array) -> Array:
    """The weight of each sample's links inside its cluster, less that of its links to others.

    Samples labelled -1 take no part.
    """
    n, placed = len(labels), np.flatnonzero(labels >= 0)
    members = sparse.csr_array(
        (np.ones(len(placed)), (placed, labels[placed])), (n, labels.max() + 2)
    )
    to_clusters = sparse.coo_array(abs(affinity) @ members)
    own = labels[to_clusters.row]
    signs = np.where(own == to_clusters.col, 1, -1) * (own >= 0)
    return np.bincount(to_clusters.row, to_clusters.data * signs, n)
