"""Points tracked through a video, coloured by the motion they belong to."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from cass.explain.sampling import balanced_sample
from cass.plot._axes import add_legend, styled
from cass.plot._colours import cluster_colours
from cass.plot._labels import as_labels

# More lines than this only cover each other.
MAX_TRACKS = 1500


def tracks(tracks: ArrayLike, labels: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Draw the path of each point, with a dot where it was last seen.

    The y axis points down, as in an image. Of many tracks a seeded selection is drawn, shared
    equally among the clusters.

    Parameters
    ----------
    tracks : array of shape (n_points, n_frames, 2)
        The x and y of each point in each frame; NaN where it was not seen.
    labels : array of shape (n_points,)
    ax : Axes, optional
        Where to draw; a new figure by default.

    Examples
    --------
    >>> import cass
    >>> right, down = [[0, 0], [1, 0], [2, 0]], [[5, 5], [5, 6], [5, 7]]
    >>> ax = cass.plot.tracks([right, down], [0, 1])
    >>> ax.figure.savefig("tracks.png")
    """
    tracks = np.asarray(tracks)
    if tracks.ndim != 3 or tracks.shape[1] == 0 or tracks.shape[2] != 2:
        raise ValueError(f"tracks must be points × frames × 2, but have shape {tracks.shape}.")
    labels = as_labels(labels, len(tracks))
    shown = balanced_sample(labels, MAX_TRACKS)
    seen = np.isfinite(tracks[shown]).all(axis=2)
    paths = np.where(seen[..., None], tracks[shown], np.nan)
    ends = paths[np.arange(len(paths)), -1 - seen[:, ::-1].argmax(axis=1)]
    colours = cluster_colours(labels[shown])

    note = f" ({len(shown):,} of {len(labels):,} tracks)" if len(shown) < len(labels) else ""
    ax = styled(ax, xlabel=f"x{note}", ylabel="y", boxed=True)
    ax.add_collection(LineCollection(list(paths), colors=colours, linewidths=0.7, alpha=0.5))
    ax.scatter(ends[:, 0], ends[:, 1], s=9, c=colours, linewidths=0, zorder=3)
    ax.set_aspect("equal", adjustable="datalim")
    ax.yaxis.set_inverted(True)
    add_legend(ax, labels)
    return ax
