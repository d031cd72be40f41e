"""The lines of a summary on what was read, and on the clusters that were found."""

import math
from typing import TYPE_CHECKING, Any

from cass.cli.choices import add_fit
from cass.cli.terminal import Summary, listed

if TYPE_CHECKING:
    from cass.explain.descriptions import Descriptions
    from cass.explain.scores import Scores
    from cass.read import Dataset
    from cass.runtime.arrays import Array

# The clusters whose distinctive features are printed. --json has them all.
MAX_DESCRIBED = 20
_MEDIANS = "a cluster's median (10th to 90th percentile)"
_LEGENDS = {
    "table": f"{_MEDIANS} or share, against that of the rest",
    "spectra": f"{_MEDIANS} over a range of bands, against that of the rest",
    "counts": "what is raised in a cluster: the share that has it, or its median, against the rest",
    "words": "the words that a cluster uses more than the rest",
}


def add_input(summary: Summary, dataset: "Dataset") -> None:
    """Say at once what was read."""
    n_samples, *shape = dataset.data.shape
    line = dataset.description
    summary.announce("Read", line, read=line, n_samples=n_samples, n_features=math.prod(shape))
    summary.lap("reading")


def add_clustering(summary: Summary, dataset: "Dataset", model: Any) -> None:
    """The clusters of a `model` that was fitted to `dataset`, and how far to trust them."""
    from cass.encode.encoder import EXAMPLES

    add_labels(summary, model.labels_, model.n_clusters_, dataset.truth)
    add_fit(summary, model)
    if model._verdict.doubtful and dataset.image_shape is not None:
        summary.warnings.append(
            "Photographs of objects or scenes seldom cluster by their pixels; for those, try "
            f"--encoder {EXAMPLES['pictures']}"
        )


def add_labels(summary: Summary, labels: "Array", n_clusters: int, truth: "Array | None") -> None:
    import numpy as np

    from cass.explain.scores import score_labels

    sizes = np.bincount(labels[labels >= 0], minlength=n_clusters).tolist()
    line = f"{n_clusters}, of sizes {listed(sizes)}"
    if unplaced := len(labels) - sum(sizes):
        line += f"; {unplaced:,} in no cluster"
    summary.add("Clusters", line, n_clusters=n_clusters, sizes=sizes, n_unplaced=unplaced)
    if truth is not None and (scores := score_labels(truth, labels)):
        among = f" of the {scores.n_scored:,} labelled samples"
        add_scores(summary, scores, among if scores.n_scored < len(labels) else "")


def add_scores(summary: Summary, scores: "Scores", among: str) -> None:
    line = f"{100 * scores.accuracy:.1f} %{among}; ARI {scores.ari:z.3f}, NMI {scores.nmi:.3f}"
    summary.add("Accuracy", line, **scores._asdict())


def add_distinctive(summary: Summary, found: "Descriptions") -> None:
    clusters = found.clusters
    summary.values["distinctive"] = [[each.name for each in features] for features in clusters]
    summary.values["distinctive_effects"] = [
        [
            {key: getattr(each, key) for key in ("name", "difference", "effect", "text")}
            for each in features
        ]
        for features in clusters
    ]
    if not any(clusters):
        return
    lines = [_LEGENDS[str(found.kind)]]
    n_each = 3 if len(clusters) <= MAX_DESCRIBED // 2 or found.kind == "words" else 2
    for label in range(len(clusters))[:MAX_DESCRIBED]:
        phrases = found.phrases(label, n_each) or ["nothing stands out"]
        lines.append(f"{label}: " + ("\n" + " " * len(f"{label}: ")).join(phrases))
    if len(clusters) > MAX_DESCRIBED:
        lines.append(f"and {len(clusters) - MAX_DESCRIBED:,} more, in --json and --report")
    summary.add("Distinctive", "\n".join(lines))
