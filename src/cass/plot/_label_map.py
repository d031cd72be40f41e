"""The clusters of an image's pixels, as an image."""

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cass.plot._axes import add_legend, styled, whole_numbers
from cass.plot._colours import cluster_colours
from cass.plot._labels import as_labels


def label_map(labels: ArrayLike, shape: tuple[int, int], *, ax: Axes | None = None) -> Axes:
    """Draw each pixel in the colour of its cluster.

    Parameters
    ----------
    labels : array of shape (height * width,)
        Row by row, as from `cube.reshape(-1, n_bands)`.
    shape : (height, width)
    ax : Axes, optional
        Where to draw; a new figure by default.

    Examples
    --------
    >>> import cass
    >>> ax = cass.plot.label_map([0, 0, 1, 0, 1, -1], shape=(2, 3))
    >>> ax.figure.savefig("label-map.png")
    """
    height, width = shape
    labels = as_labels(labels, height * width)
    ax = styled(ax, xlabel="column", ylabel="row", boxed=True)
    # Smoothing would blend two clusters into the colour of a third.
    picture = cluster_colours(labels.reshape(height, width))
    ax.imshow(picture, origin="upper", interpolation="nearest")
    ax.xaxis.set_major_locator(whole_numbers())
    ax.yaxis.set_major_locator(whole_numbers())
    add_legend(ax, labels)
    return ax
