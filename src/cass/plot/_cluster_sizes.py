"""How many samples each cluster holds, and the dimension of its subspace."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from cass.plot._axes import FONT_SIZE, styled, whole_numbers
from cass.plot._colours import INK, cluster_colours
from cass.plot._labels import Labels, as_labels, cluster_name

# How many bars leave room for a tick and a size each, and how many for a gap between them.
MAX_TICKED = 16
MAX_SPACED = 40


def cluster_sizes(
    labels: ArrayLike, dimensions: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw a bar for each cluster, as tall as its number of samples, which stands on top.

    Parameters
    ----------
    labels : array of shape (n_samples,)
        Samples labelled -1 get a grey bar before the others.
    dimensions : array of shape (n_clusters,), optional
        Of each cluster's subspace. They are written in brackets below the bars; past 16 bars,
        only their range is given.
    ax : Axes, optional
        Where to draw; a new figure by default.

    Examples
    --------
    >>> import cass
    >>> ax = cass.plot.cluster_sizes([0, 0, 0, 1, 1, -1], dimensions=[2, 1])
    >>> [text.get_text() for text in ax.texts]
    ['1', '3', '2']
    """
    clusters, sizes = np.unique(as_labels(labels), return_counts=True)
    dimensions = None if dimensions is None else np.asarray(dimensions, dtype=int)
    if dimensions is not None and (dimensions.ndim != 1 or len(dimensions) <= clusters[-1]):
        raise ValueError(
            f"dimensions must hold one number for each of the {clusters[-1] + 1:,} clusters, "
            f"but have shape {dimensions.shape}."
        )

    ax = styled(ax, xlabel="cluster", ylabel="samples")
    # One collection draws thousands of bars in the time that `ax.bar` takes for a few dozen.
    half = 0.4 if len(clusters) <= MAX_SPACED else 0.5
    x = clusters[:, None] + half * np.array([-1, -1, 1, 1])
    y = sizes[:, None] * np.array([0, 1, 1, 0])
    bars = list(np.stack([x, y], axis=-1))
    ax.add_collection(PolyCollection(bars, facecolors=cluster_colours(clusters), linewidths=0))
    ax.set(xlim=(clusters[0] - 0.8, clusters[-1] + 0.8), ylim=(0, 1.08 * sizes.max()))
    ax.yaxis.set_major_locator(whole_numbers())
    ax.yaxis.set_major_formatter("{x:,.0f}")
    if len(clusters) <= MAX_TICKED:
        _name_bars(ax, clusters, sizes, dimensions)
    else:
        ax.xaxis.set_major_locator(whole_numbers(8))
        if dimensions is not None:
            lowest, highest = dimensions.min(), dimensions.max()
            span = f"all {lowest}" if lowest == highest else f"{lowest} to {highest}"
            ax.xaxis.label.set_text(f"cluster (dimensions: {span})")
    return ax


def _name_bars(ax: Axes, clusters: Labels, sizes: Labels, dimensions: Labels | None) -> None:
    """Write each size above its bar, and the cluster's number and dimension below."""
    names = [cluster_name(cluster) for cluster in clusters]
    if dimensions is not None:
        ax.xaxis.label.set_text("cluster (and its dimension)")
        names = [
            name if cluster < 0 else f"{name}\n({dimensions[cluster]})"
            for name, cluster in zip(names, clusters, strict=True)
        ]
    ax.set_xticks(clusters, names, fontsize=min(FONT_SIZE, 110 / len(clusters)))
    characters_across = len(clusters) * len(f"{sizes.max():,}")
    for cluster, size in zip(clusters, sizes, strict=True):
        ax.annotate(
            f"{size:,}",
            (cluster, size),
            xytext=(0, 3),
            textcoords="offset points",
            ha="center",
            color=INK,
            fontsize=min(FONT_SIZE, 380 / characters_across),
        )
