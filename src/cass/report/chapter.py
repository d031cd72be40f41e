"""All that the page shows of one partition. A reader sees one chapter at a time."""

from dataclasses import dataclass

import numpy as np

from cass.explain.descriptions import Descriptions
from cass.explain.scores import Scores, score_labels
from cass.report.classes import Classes, true_classes
from cass.report.clusters import Cluster, describe_clusters
from cass.report.curves import describe_curves
from cass.report.findings import Findings, Partition
from cass.report.panels import Panel, scenes


@dataclass(frozen=True)
class Chapter:
    partition: Partition
    descriptions: Descriptions
    sizes: list[int]
    classes: Classes | None
    truth_scores: Scores | None
    clusters: list[Cluster]
    curves: dict[str, object] | None
    scenes: list[Panel]


def make_chapter(
    findings: Findings, partition: Partition, descriptions: Descriptions, room: float
) -> Chapter:
    """`room` is the share that it may take of the bounds on cards, pictures and curves."""
    labels, truth = partition.labels, findings.dataset.truth
    classes = true_classes(truth, labels)
    clusters = describe_clusters(findings, partition, descriptions, classes, room)
    illustrated = [each.label for each in clusters if each.typical]
    return Chapter(
        partition,
        descriptions,
        np.unique(labels[labels >= 0], return_counts=True)[1].tolist(),
        classes,
        None if truth is None else score_labels(truth, labels),
        clusters,
        describe_curves(findings.dataset, labels, descriptions.axis, illustrated, room),
        list(scenes(findings, labels)),
    )
