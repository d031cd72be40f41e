"""The affinity matrix, sorted by cluster."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from cass.explain.sampling import shuffled_within_clusters
from cass.plot._axes import styled, whole_numbers
from cass.plot._colours import SHADES, cluster_colours
from cass.plot._labels import Labels, as_labels

# About one cell to a screen pixel at the usual size of a plot.
MAX_BINS = 400
# Coarser than this and the edges of the blocks blur.
MIN_BINS = 60
# With this many links expected in a cell, 95 % of the cells of a block are inked.
LINKS_PER_CELL = 3
# Entries copied at a time: 32 MB.
CHUNK = 4_000_000


def affinity(
    matrix: ArrayLike | sparse.sparray | sparse.spmatrix,
    labels: ArrayLike,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the affinity matrix sorted by cluster: good clusters are blocks on the diagonal.

    Adjacent samples are pooled into cells that show the mean absolute affinity, so a matrix
    of any size can be drawn and the blocks of a sparse one are filled in.

    Parameters
    ----------
    matrix : dense or sparse array of shape (n_samples, n_samples)
    labels : array of shape (n_samples,)
        Samples labelled -1 come last. Within a cluster the order is random, but seeded.
    ax : Axes, optional
        Where to draw; a new figure by default.

    Examples
    --------
    >>> import cass
    >>> X, _ = cass.make_subspaces(3, random_state=0)
    >>> model = cass.LSR(3, random_state=0).fit(X)
    >>> ax = cass.plot.affinity(model.affinity_matrix_, model.labels_)
    >>> ax.figure.savefig("affinity.png")
    """
    links: Any = sparse.csr_array(matrix) if sparse.issparse(matrix) else np.asarray(matrix)
    if links.ndim != 2 or links.shape[0] != links.shape[1]:
        raise ValueError(f"The affinity matrix must be square, but has shape {links.shape}.")
    n = links.shape[0]
    labels = as_labels(labels, n)
    # Files often keep similar samples adjacent, which would draw a line instead of a block.
    order = shuffled_within_clusters(labels)
    n_links = int(links.nnz if sparse.issparse(links) else np.count_nonzero(links))
    bins = np.empty(n, dtype=np.intp)
    bins[order] = np.arange(n) * _bin_count(labels, n_links) // n
    cells = _cell_means(links, bins, n_links)

    ax = styled(ax, xlabel="samples, sorted by cluster", boxed=True)
    # A few strong links must not wash out the rest, and weak stray ones should still show.
    darkest = np.quantile(cells[cells > 0], 0.95) if (cells > 0).any() else 1.0
    norm = PowerNorm(0.7, vmin=0, vmax=darkest)
    ax.imshow(cells, SHADES, norm, extent=(0, n, n, 0), origin="upper", interpolation="nearest")
    _add_cluster_strips(ax, labels[order])
    ax.xaxis.set_major_locator(whole_numbers(4))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.set_yticks([])
    return ax


def _bin_count(labels: Labels, n_links: int) -> int:
    """Return how many cells a side can have before the blocks dissolve into dots."""
    shares = np.unique(labels, return_counts=True)[1] / len(labels)
    block_area = np.sum(shares**2)
    affordable = int(np.sqrt(n_links / (LINKS_PER_CELL * block_area)))
    return min(max(affordable, MIN_BINS), MAX_BINS, len(labels))


def _cell_means(links: Any, bins: NDArray[np.intp], n_links: int) -> NDArray[np.float64]:
    """Return the mean of |links| over each pair of bins, reading a few rows at a time."""
    n, counts = len(bins), np.bincount(bins)
    pool = sparse.csr_array((1 / counts[bins], (np.arange(n), bins)))
    row_length = n_links // n + 1 if sparse.issparse(links) else n
    step = max(CHUNK // row_length, 1)
    cells = np.zeros((len(counts), len(counts)))
    for start in range(0, n, step):
        rows = slice(start, start + step)
        part = pool[rows].T @ abs(links[rows]) @ pool
        cells += part.toarray() if sparse.issparse(part) else part
    return cells


def _add_cluster_strips(ax: Axes, sorted_labels: Labels) -> None:
    """Mark each cluster's rows and columns in its colour, along the left and the top."""
    n = len(sorted_labels)
    stops = ((np.arange(4 * MAX_BINS) + 0.5) * n / (4 * MAX_BINS)).astype(np.intp)
    strip = cluster_colours(sorted_labels[stops])
    outer, inner = -0.035 * n, -0.008 * n
    ax.imshow(strip[None], extent=(0, n, inner, outer), origin="upper", interpolation="nearest")
    ax.imshow(strip[:, None], extent=(outer, inner, n, 0), origin="upper", interpolation="nearest")
    ax.set(xlim=(outer, n), ylim=(n, outer))
    ax.spines[["left", "top"]].set_visible(False)
    ax.spines[["right", "bottom"]].set_bounds(0, n)
