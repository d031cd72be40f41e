"""k-means on a view's points.

Where clusters are overlapping clouds, eigenvectors are drawn to a tight group inside one. And a
column with few values, which cuts a graph into pieces, is here just one among the others.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.cluster.hierarchy import fcluster, ward
from scipy.spatial.distance import squareform

from cass.cuts.kmeans import kmeans_from, quick_kmeans
from cass.cuts.way import MANY_CLUSTERS, Cut, Task
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array

# Among many clusters, Ward's merging misses fewer than a random start does. It adds about five
# points on made-up round clusters that overlap, and nothing on the real embeddings that were tried.
WARD_POINTS_A_CLUSTER = 20
MOST_WARD_POINTS = 4_000


def centroid_cuts(task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
    if not task.view.space.signed:  # A subspace through the origin has no centre.
        return
    points, count = task.view.points.astype(np.float32), task.n_clusters
    if count < MANY_CLUSTERS:
        sizes = np.bincount(task.view.copies.group)
        yield Cut("k-means", quick_kmeans(points, sizes, count, task.seed))
        return
    if count <= MOST_WARD_POINTS / WARD_POINTS_A_CLUSTER:
        yield Cut("Ward", kmeans_from(points, _ward(points, count)))
    if earlier[1].labels.max() >= 0:
        yield Cut("k-means from the graph's cut", kmeans_from(points, earlier[1].labels))


def _ward(unit: Array, count: int) -> Array:
    """Labels for some of the points, and -1 for the rest."""
    rows = spread_evenly(np.arange(len(unit)), WARD_POINTS_A_CLUSTER * count)
    cosines = squareform(unit[rows] @ unit[rows].T, checks=False)
    labels = np.full(len(unit), -1)
    labels[rows] = fcluster(ward(np.sqrt(np.maximum(2 - 2 * cosines, 0))), count, "maxclust") - 1
    return labels
