"""k-means on a view's points, whose borders the graph then moves.

Where clusters are overlapping clouds, eigenvectors are drawn to a tight group inside one.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy.sparse as sp

from cass.cuts.kmeans import quick_kmeans
from cass.cuts.way import Cut, Task
from cass.graphs.communities import improve

CENTROIDS = "k-means"


def centroid_cuts(task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
    if task.view.space.signed:  # A subspace through the origin has no centre.
        points = task.view.points.astype(np.float32)
        labels = quick_kmeans(points, None, task.n_clusters, task.seed)
        yield Cut(CENTROIDS, improve(sp.csr_array(task.graphs[0].links), labels + 1) - 1)
