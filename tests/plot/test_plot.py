import matplotlib.pyplot as plt
import numpy as np
import pytest

from cass import plot


def bar_heights(ax):
    return [path.vertices[:, 1].max() for path in ax.collections[0].get_paths()]


def test_without_axes_a_new_figure_is_made():
    plt.switch_backend("agg")
    first, second = plot.cluster_sizes([0, 1]), plot.cluster_sizes([0])
    assert plt.gca() is second
    assert (bar_heights(first), bar_heights(second)) == ([1, 1], [1])
    plt.close("all")


def test_eigenvalues_are_split_after_the_chosen_number(ax):
    assert plot.eigenvalues([0, 0.01, 0.5, 0.6], 2, ax=ax) is ax
    chosen, others, divider = ax.lines
    assert chosen.get_xydata().tolist() == [[1, 0], [2, 0.01]]
    assert others.get_xydata().tolist() == [[3, 0.5], [4, 0.6]]
    assert list(divider.get_xdata()) == [2.5, 2.5]


def test_bars_are_topped_by_their_sizes_and_not_by_their_dimensions(ax):
    plot.cluster_sizes([1, 1, 1, 0, 0, -1], [4, 9], ax=ax)
    assert bar_heights(ax) == [1, 2, 3]
    assert [text.get_text() for text in ax.texts] == ["1", "2", "3"]
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["none", "0\n(4)", "1\n(9)"]


def test_many_dimensions_are_given_as_a_range(ax):
    plot.cluster_sizes(np.arange(100), np.arange(100) + 2, ax=ax)
    assert ax.get_xlabel() == "cluster (dimensions: 2 to 101)"
    plot.cluster_sizes(np.arange(100), [3] * 100, ax=ax)
    assert ax.get_xlabel() == "cluster (dimensions: all 3)"


def test_tracks_end_where_they_were_last_seen(ax):
    unseen = [np.nan, np.nan]
    paths = [[[0, 0], [1, 2], unseen], [unseen, [5, 5], [6, 7]], [unseen] * 3]
    plot.tracks(paths, [0, 1, -1], ax=ax)
    ax.figure.canvas.draw()
    assert ax.collections[1].get_offsets().tolist() == [[1, 2], [6, 7], [None, None]]
    assert ax.yaxis_inverted()


def test_the_label_map_runs_row_by_row(ax):
    picture = plot.label_map([0, 0, 0, 1, 0, 0], (2, 3), ax=ax).images[0].get_array()
    assert (picture != picture[0, 0]).any(axis=2).tolist() == [[0, 0, 0], [1, 0, 0]]


def test_a_cluster_has_one_colour_everywhere_and_only_the_unplaced_are_grey(new_axes):
    labels = np.arange(-1, 64)
    colours = np.asarray(plot.label_map(labels, (1, 65), ax=new_axes()).images[0].get_array()[0])
    assert len(np.unique(colours, axis=0)) == 65
    assert labels[np.ptp(colours, axis=1) < 0.2].tolist() == [-1]

    some = np.array([-1, 3, 40])
    for ax in (
        plot.cluster_sizes(some, ax=new_axes()),
        plot.embedding(np.ones((3, 2)), some, ax=new_axes()),
        plot.tracks(np.ones((3, 4, 2)), some, ax=new_axes()),
    ):
        np.testing.assert_allclose(ax.collections[-1].get_facecolors()[:, :3], colours[some + 1])
    strip = plot.affinity(np.eye(3), some, ax=new_axes()).images[1].get_array()[0]
    np.testing.assert_allclose(strip[[-1, 0, len(strip) // 2]], colours[some + 1])


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (plot.affinity, (np.ones((2, 3)), [0, 1]), "must be square"),
        (plot.affinity, (np.eye(3), [0, 1]), "2 labels for 3 samples"),
        (plot.cluster_sizes, ([],), "non-empty"),
        (plot.cluster_sizes, ([0.5],), "whole numbers"),
        (plot.cluster_sizes, (["a"],), "whole numbers"),
        (plot.cluster_sizes, ([-2],), "whole numbers"),
        (plot.cluster_sizes, ([0, 1], [3]), "each of the 2 clusters"),
        (plot.confusion, ([[0]], [0]), "truth must be a 1-D"),
        (plot.eigenvalues, ([[0]], 1), "1-D"),
        (plot.eigenvalues, ([0], -1), "negative"),
        (plot.embedding, ([0, 1], [0, 1]), "samples × coordinates"),
        (plot.embedding, ([[np.nan]], [0]), "NaN"),
        (plot.label_map, ([0, 1], (2, 2)), "2 labels for 4 samples"),
        (plot.tracks, (np.ones((1, 4, 3)), [0]), "points × frames × 2"),
    ],
)
def test_bad_input_is_named(function, arguments, message, ax):
    with pytest.raises(ValueError, match=message):
        function(*arguments, ax=ax)
