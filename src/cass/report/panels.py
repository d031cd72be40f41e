"""The plots of the report, each with a sentence on what good looks like."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cass import plot
from cass.explain.scores import labelled
from cass.plot._colours import cluster_colours
from cass.report.findings import Findings
from cass.report.layout import fitted_rows
from cass.report.pictures import figure_uri
from cass.runtime.arrays import Array
from cass.video.stills import Still

# Small in inches, so that the lettering is legible on a phone; dense, so that it is sharp.
FIGURE_INCHES = (4.8, 4.0)
FIGURE_DPI = 200


@dataclass(frozen=True)
class Panel:
    """A plot as the page shows it."""

    title: str
    caption: str
    uri: str


def scenes(findings: Findings, labels: Array) -> Iterator[Panel]:
    """Draw the clusters where they lie, if the samples are parts of a picture or a film."""
    dataset = findings.dataset
    if dataset.map_shape is not None:
        yield _panel(
            "Label map",
            "Each pixel has the colour of its cluster: good clusters form patches that follow "
            "the scene, not speckle.",
            plot.label_map(labels, dataset.map_shape, ax=_new_axes()),
        )
    for still in findings.run.stills:
        yield _panel(
            f"Frame {still.frame}",
            "Each dot is a tracked point: points that move together should share a colour.",
            _draw_still(still, labels),
        )
    if isinstance(dataset.data, np.ndarray) and dataset.data.ndim == 3:
        yield _panel(
            "Tracks",
            "Each line is the path of one point, ending in a dot: points that move together "
            "should share a colour.",
            plot.tracks(dataset.data, labels, ax=_new_axes()),
        )


def evidence(findings: Findings) -> Iterator[Panel]:
    """Draw the plots by which to judge the clusters."""
    model, truth, fitted = findings.model, findings.dataset.truth, fitted_rows(findings.model)
    labels, links = model.labels_, model.affinity_matrix_
    if truth is not None and (known := labelled(truth)).any():
        yield _panel(
            "Agreement with the truth",
            "Each row counts where the samples of one true class went: full agreement is a dark "
            "diagonal and nothing else.",
            plot.confusion(np.array(truth[known].tolist()), labels[known], ax=_new_axes()),
        )
    yield _panel(
        "Samples in each cluster",
        "A tiny cluster may be a few outliers. A good one has many more samples than dimensions, "
        "the independent ways in which its samples vary.",
        plot.cluster_sizes(labels, [each.dimension for each in model.subspaces_], ax=_new_axes()),
    )
    if len(fitted) < len(labels):
        links = links[fitted][:, fitted]
    yield _panel(
        "Links between samples",
        "Each row and each column is a sample, and darker means more strongly linked: good "
        "clusters are dark squares along the diagonal, with little outside them.",
        plot.affinity(links, labels[fitted], ax=_new_axes()),
    )
    if len(model.eigenvalues_):
        yield _panel(
            "Number of clusters",
            "Each dot near zero stands for one well-separated group, so a clear jump at the "
            "dashed line supports this number of clusters. Without one, others would do as well.",
            plot.eigenvalues(model.eigenvalues_, int(labels.max()) + 1, ax=_new_axes()),
        )


def _draw_still(still: Still, labels: Array) -> Axes:
    height, width = still.picture.shape[:2]
    inches = FIGURE_INCHES[0], FIGURE_INCHES[0] * min(height / width, 1)
    ax = Figure(figsize=inches, dpi=FIGURE_DPI, facecolor="white").add_axes((0, 0, 1, 1))
    ax.imshow(still.picture, origin="upper", alpha=0.7)  # Paler, so that the dots stand out.
    ax.autoscale(False)
    x, y = still.points.T
    ax.scatter(x, y, s=16, c=cluster_colours(labels[still.tracks]), edgecolors="white", lw=0.4)
    ax.set_axis_off()
    return ax


def _new_axes() -> Axes:
    figure = Figure(figsize=FIGURE_INCHES, dpi=FIGURE_DPI, facecolor="white", layout="constrained")
    return figure.add_subplot(facecolor="white")


def _panel(title: str, caption: str, ax: Axes) -> Panel:
    assert isinstance(ax.figure, Figure)
    return Panel(title, caption, figure_uri(ax.figure))
