"""The confusion matrix between the true classes and the clusters."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from cass.plot._axes import FONT_SIZE, styled
from cass.plot._classes import drawable, named_classes
from cass.plot._colours import INK, SHADES
from cass.plot._labels import as_labels, cluster_name

Indices = NDArray[np.intp]

# The matching needs a dense table, so it sees only this many of the largest groups a side.
MAX_MATCHED = 2000
# How many rows or columns leave room for a name each, and for a count in each cell.
MAX_SHOWN = 40
MAX_ANNOTATED = 17


def confusion(truth: ArrayLike, labels: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Draw how each true class is shared among the clusters: agreement is a dark diagonal.

    Rows and columns are ordered by the best one-to-one match of classes to clusters. The shade
    is the share of the class, and the number is the count of samples. Of more than 40 classes
    or clusters, those with the largest matches are shown.

    Parameters
    ----------
    truth : array of shape (n_samples,)
        Numbers or text.
    labels : array of shape (n_samples,)
        Samples labelled -1 match no class, and fill the last column.
    ax : Axes, optional
        Where to draw; a new figure by default.

    Examples
    --------
    >>> import cass
    >>> ax = cass.plot.confusion(["oak", "oak", "elm", "elm"], [1, 1, 0, 1])
    >>> ax.figure.savefig("confusion.png")
    """
    names, class_of = named_classes(truth)
    labels = as_labels(labels, len(class_of))
    clusters, cluster_of = np.unique(labels, return_inverse=True)
    table = sparse.csr_array((np.ones(len(labels), dtype=int), (class_of, cluster_of)))
    real = np.flatnonzero(clusters >= 0)
    rows, matched = _best_order(table[:, real])
    columns = np.concatenate([real[matched], np.flatnonzero(clusters < 0)])
    counts = table[rows][:, columns].toarray()
    shares = counts / table.sum(axis=1)[rows, None]

    ax = styled(
        ax,
        xlabel=_axis_title("cluster", len(matched), len(real)),
        ylabel=_axis_title("true class", len(rows), len(names)),
        boxed=True,
    )
    ax.imshow(
        shares, SHADES, vmin=0, vmax=1, aspect="auto", origin="upper", interpolation="nearest"
    )
    _name_ticks(ax.yaxis, [drawable(names[row]) for row in rows])
    _name_ticks(ax.xaxis, [cluster_name(cluster) for cluster in clusters[columns]])
    ax.tick_params(length=0)
    if len(columns) > MAX_ANNOTATED:
        ax.tick_params("x", labelrotation=90)
    elif len(rows) <= MAX_ANNOTATED:
        _write_counts(ax, counts, shares)
    return ax


def _best_order(table: sparse.csr_array) -> tuple[Indices, Indices]:
    """Return the rows and columns to show: matched pairs, then the rest from the largest."""
    rows = np.argsort(-table.sum(axis=1), kind="stable")[:MAX_MATCHED]
    columns = np.argsort(-table.sum(axis=0), kind="stable")[:MAX_MATCHED]
    counts = table[rows][:, columns].toarray()
    i, j = linear_sum_assignment(counts, maximize=True)
    pairs = np.argsort(-counts[i, j], kind="stable")[:MAX_SHOWN]
    pairs = pairs[np.argsort(rows[i[pairs]])]
    return (
        np.concatenate([rows[i[pairs]], np.delete(rows, i)])[:MAX_SHOWN],
        np.concatenate([columns[j[pairs]], np.delete(columns, j)])[:MAX_SHOWN],
    )


def _axis_title(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title} ({shown} of {total:,})"


def _name_ticks(axis: Axis, names: list[str]) -> None:
    size = min(FONT_SIZE, 220 / len(names))
    axis.set_ticks(range(len(names)), names, fontsize=size, parse_math=False, usetex=False)


def _write_counts(ax: Axes, counts: Indices, shares: NDArray[np.float64]) -> None:
    characters_across = counts.shape[1] * len(str(counts.max()))
    for row, column in np.argwhere(counts):
        ax.text(
            column,
            row,
            str(counts[row, column]),
            ha="center",
            va="center",
            color="white" if shares[row, column] > 0.6 else INK,
            fontsize=min(FONT_SIZE, 290 / characters_across),
        )
