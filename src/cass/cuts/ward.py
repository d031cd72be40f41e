"""Ward's merging of a view's points. Among many small clusters it misses fewer than k-means."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.cluster.hierarchy import fcluster, ward
from scipy.spatial.distance import squareform

from cass.cuts.way import Cut, Task

LEAST_CLUSTERS = 30
MOST_POINTS = 5_000


def ward_cuts(task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
    points = task.view.points.astype(np.float32)
    if task.view.space.signed and task.n_clusters >= LEAST_CLUSTERS and len(points) <= MOST_POINTS:
        distances = np.sqrt(np.maximum(2 - 2 * squareform(points @ points.T, checks=False), 0))
        yield Cut("Ward", fcluster(ward(distances), task.n_clusters, "maxclust") - 1)
