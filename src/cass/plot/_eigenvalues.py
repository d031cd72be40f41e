"""The spectrum of the graph, with the chosen number of clusters."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cass.plot._axes import FONT_SIZE, styled, whole_numbers
from cass.plot._colours import ACCENT, INK, MUTED


def eigenvalues(values: ArrayLike, n_clusters: int, *, ax: Axes | None = None) -> Axes:
    """Draw the Laplacian's smallest eigenvalues: a jump after `n_clusters` supports that number.

    Parameters
    ----------
    values : array of shape (n_values,)
        In ascending order. There may be fewer than `n_clusters`, or none.
    n_clusters : int
        A dashed line follows this many values.
    ax : Axes, optional
        Where to draw; a new figure by default.

    Examples
    --------
    >>> import cass
    >>> ax = cass.plot.eigenvalues([0, 0.01, 0.02, 0.4, 0.45], n_clusters=3)
    >>> ax.figure.savefig("eigenvalues.png")
    """
    values = np.asarray(values, dtype=float)
    if values.ndim != 1:
        raise ValueError(f"values must be a 1-D array, but have shape {values.shape}.")
    if n_clusters < 0:
        raise ValueError(f"n_clusters cannot be negative, but is {n_clusters}.")
    ranks = np.arange(1, len(values) + 1)
    last = max(len(values), n_clusters + 1)
    size = float(np.clip(200 / last, 2, 6))

    ax = styled(ax, xlabel="rank, smallest first", ylabel="eigenvalue")
    ax.plot(ranks[:n_clusters], values[:n_clusters], "o", color=ACCENT, ms=size)
    ax.plot(ranks[n_clusters:], values[n_clusters:], "o", color=MUTED, mfc="none", ms=size)
    ax.axvline(n_clusters + 0.5, color=INK, linestyle=(0, (4, 3)), linewidth=0.9)
    # The values rise to the right, so the top is free on the left of the line, given room.
    side = -1 if n_clusters > last / 3 else 1
    ax.annotate(
        "1 cluster" if n_clusters == 1 else f"{n_clusters:,} clusters",
        xy=(n_clusters + 0.5, 1),
        xycoords=("data", "axes fraction"),
        xytext=(6 * side, 0),
        textcoords="offset points",
        ha="right" if side < 0 else "left",
        va="top",
        color=INK,
        fontsize=FONT_SIZE + 1,
    )
    ax.margins(y=0.08)
    ax.set_xlim(0.5 - 0.01 * last, 0.5 + 1.01 * last)
    ax.xaxis.set_major_locator(whole_numbers(8))
    return ax
