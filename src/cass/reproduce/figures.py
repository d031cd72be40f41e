"""The paper's four figures. None shows an image of the data sets."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from cass import plot
from cass.plot._axes import FONT_SIZE, styled
from cass.plot._colours import ACCENT, FIRST_COLOURS, INK, MUTED
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero
from cass.write import replace_atomically

TITLES = ("Paper's protocol, tuned on labels", "Untuned default")

_OWN_CLASS = FIRST_COLOURS[3]


def coefficients(matrices: Mapping[str, Array], truth: Array, path: Path) -> None:
    """The first sample's |coefficients| by each method, with those of its own class in red."""
    order = np.argsort(truth, kind="stable")
    own = truth[order] == truth[0]
    edges = np.r_[0, np.cumsum(np.bincount(truth))]
    figure = Figure((9, 1.5 * len(matrices)), layout="constrained")
    axes = figure.subplots(len(matrices), sharex=True)
    for ax, (method, matrix) in zip(axes, matrices.items(), strict=True):
        sizes = np.abs(matrix[0])
        sizes[0] = 0  # LRR lets a sample use itself, which links it to nothing.
        sizes = sizes[order] / nonzero(sizes.max())
        styled(ax, ylabel="|coefficient|")
        ax.vlines(
            np.arange(len(sizes)) + 0.5, 0, sizes, np.where(own, _OWN_CLASS, ACCENT).tolist(), lw=1
        )
        ax.set(xlim=(0, len(sizes)), ylim=(0, 1.02), yticks=[0, 1])
        share = sizes[own].sum() / nonzero(sizes.sum())
        _title(ax, f"{method}: {share:.0%} of the weight is on the same person (red)")
    axes[-1].set_xticks((edges[:-1] + edges[1:]) / 2, map(str, range(1, len(edges))))
    axes[-1].set_xlabel("the other faces, by person", color=MUTED, fontsize=FONT_SIZE + 1)
    _save(figure, path)


def affinities(
    tuned: Mapping[str, Array], default: Mapping[str, Array], truth: Array, path: Path
) -> None:
    """Each method's graph, sorted by the true class."""
    figure = Figure((2.5 * len(tuned), 5.9), layout="constrained")
    rows = figure.subfigures(2, squeeze=False)[:, 0]
    for row, title, graphs in zip(rows, TITLES, (tuned, default), strict=True):
        row.suptitle(title, color=INK, fontsize=FONT_SIZE + 2, fontweight="bold")
        for ax, (method, graph) in zip(row.subplots(1, len(graphs)), graphs.items(), strict=True):
            links = graph * (1 - np.eye(len(truth)))
            plot.affinity(links, truth, ax=ax).set(xlabel="", xticks=[])
            share = links[truth[:, None] == truth].sum() / links.sum()
            _title(ax, f"{method}: {share:.0%} within classes")
    _save(figure, path)


def curves(
    counts: Sequence[int], tuned: Mapping[str, Array], default: Mapping[str, Array], path: Path
) -> None:
    """The mean and standard deviation of accuracies that are label counts × draws."""
    figure = Figure((9.5, 3.8), layout="constrained")
    axes = figure.subplots(1, 2)
    for ax, title, results in zip(axes, TITLES, (tuned, default), strict=True):
        styled(ax, xlabel="labels a person", ylabel="accuracy on the other faces, %")
        for i, (method, scores) in enumerate(reversed(list(results.items()))):
            shift = 0.04 * (i - (len(results) - 1) / 2)  # so that the bars stand side by side
            places = np.arange(len(counts)) + shift
            mean, spread = scores.mean(axis=1), scores.std(axis=1)
            ax.errorbar(
                places,
                mean,
                spread,
                marker="osD^vPX*"[i],
                ms=4,
                lw=1.2,
                color=FIRST_COLOURS[i],
                label=method,
            )
        ax.set_xticks(range(len(counts)), map(str, counts))
        _title(ax, title)
    axes[0].legend(loc="center right", ncols=4, frameon=False, fontsize=FONT_SIZE, labelcolor=MUTED)
    _save(figure, path)


def _title(ax: Axes, text: str) -> None:
    ax.set_title(text, loc="left", color=INK, fontsize=FONT_SIZE + 1)


def _save(figure: Figure, path: Path) -> None:
    """A palette makes the file a third of the size."""
    full = BytesIO()
    figure.savefig(full, format="png", dpi=110)
    with replace_atomically(path) as file:
        Image.open(full).convert("RGB").quantize(128).save(file, "PNG", optimize=True)
