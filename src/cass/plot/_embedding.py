"""The 2-D map of the samples."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike, NDArray

from cass.explain.sampling import balanced_sample
from cass.plot._axes import FONT_SIZE, styled
from cass.plot._colours import INK, cluster_colours
from cass.plot._labels import Labels, as_labels

# t-SNE lays out this many samples in about a second, and 38 clusters still get 31 each.
MAX_REDUCED = 1200
# The first 250 steps gather the clusters; the rest give them their shape.
TSNE_STEPS = 350
# More dots than this only cover each other, and so do more numbers.
MAX_DOTS = 10_000
MAX_NUMBERED = 60


def embedding(coordinates: ArrayLike, labels: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Draw a 2-D map of the samples: good clusters are islands of one colour.

    More than two coordinates are reduced by t-SNE, which keeps neighbours together but gives
    no meaning to the distance between islands. It sees only the coordinates, not the labels.
    Of many samples a seeded selection is drawn, shared equally among the clusters.

    Parameters
    ----------
    coordinates : array of shape (n_samples, n_coordinates)
        Such as the spectral embedding. Two coordinates are drawn as they are; a single one is
        spread out vertically at random.
    labels : array of shape (n_samples,)
    ax : Axes, optional
        Where to draw; a new figure by default.

    Examples
    --------
    >>> import cass
    >>> ax = cass.plot.embedding([[0, 0], [0, 1], [5, 5], [5, 6]], [0, 0, 1, 1])
    >>> ax.figure.savefig("map.png")
    """
    coordinates = np.asarray(coordinates)
    if coordinates.ndim != 2 or coordinates.shape[1] == 0:
        raise ValueError(
            f"coordinates must be samples × coordinates, but have shape {coordinates.shape}."
        )
    if not np.isfinite(coordinates).all():
        raise ValueError("coordinates hold NaN or infinity; leave those samples out.")
    labels = as_labels(labels, len(coordinates))
    shown = balanced_sample(labels, MAX_REDUCED if coordinates.shape[1] > 2 else MAX_DOTS)
    points = flatten(coordinates[shown].astype(float))

    note = f"{len(shown):,} of {len(labels):,} samples" if len(shown) < len(labels) else ""
    ax = styled(ax, xlabel=note, boxed=True)
    area = float(np.clip(9000 / len(shown), 4, 40))
    colours = cluster_colours(labels[shown])
    ax.scatter(points[:, 0], points[:, 1], s=area, c=colours, alpha=0.85, linewidths=0)
    _number_clusters(ax, points, labels[shown])
    ax.margins(0.08)
    ax.set(xticks=[], yticks=[])
    return ax


def flatten(coordinates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return two coordinates for each sample."""
    n, width = coordinates.shape
    random = np.random.default_rng(0)
    if width == 1:
        return np.column_stack([coordinates, random.uniform(-1, 1, n)])
    if width == 2 or n == 1:
        return coordinates[:, :2]

    # Imported late: it takes longer to load than most plots take to draw.
    from sklearn.manifold import TSNE
    from threadpoolctl import threadpool_limits

    centred = coordinates - coordinates.mean(axis=0)
    centred /= np.abs(centred).max() or 1.0
    # A perfect cluster is one point many times over, and t-SNE cannot rank exact ties.
    centred += random.normal(scale=1e-3, size=centred.shape)
    tsne = TSNE(perplexity=min(20, n / 4), max_iter=TSNE_STEPS, angle=0.8, random_state=0)
    # At this size threads gain nothing, and on a busy machine they wait for each other.
    with threadpool_limits(1):
        return np.asarray(tsne.fit_transform(centred), dtype=float)


def _number_clusters(ax: Axes, points: NDArray[np.float64], labels: Labels) -> None:
    """Write each cluster's number by its most central member, as colours alone run out."""
    clusters = np.unique(labels[labels >= 0])
    if len(clusters) > MAX_NUMBERED:
        return
    for cluster in clusters:
        members = points[labels == cluster]
        x, y = members[np.abs(members - np.median(members, axis=0)).sum(axis=1).argmin()]
        ax.annotate(
            str(cluster),
            (x, y),
            xytext=(5, 5),
            textcoords="offset points",
            color=INK,
            fontsize=FONT_SIZE if len(clusters) <= 20 else FONT_SIZE - 2,
            fontweight="bold",
            path_effects=[withStroke(linewidth=3, foreground="white")],
        )
