"""A graph together with its spectrum."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.graphs.communities import communities, contract
from cass.graphs.spectrum import Spectrum, laplacian_spectrum
from cass.runtime.arrays import Array, Matrix

# Past this many clusters, k eigenvectors of a whole graph cost too much, and it is coarsened first,
# at this resolution for each cluster. That leaves about four pieces a cluster.
COARSENED_PAST = 100
RESOLUTION = 2

MOST_SPARE = 30  # eigenvectors beyond the first k, for the soft cut
EIGENVALUE_FLOOR = 0.01  # Smaller eigenvalues are all alike.


@dataclass(frozen=True)
class Graph:
    """If the graph was coarsened, the spectrum is that of its `pieces`."""

    links: Matrix
    spectrum: Spectrum
    pieces: Array | None = None

    @classmethod
    def of(
        cls, links: Matrix, n_clusters: int, min_size: float = 0, like: "Graph | None" = None
    ) -> "Graph":
        """Components under `min_size` are left out. `like` is a similar graph, to start from."""
        count = n_clusters + min(n_clusters + 10, MOST_SPARE)
        if n_clusters > COARSENED_PAST and sp.issparse(links) and links.shape[0] > 8 * n_clusters:
            resolution = RESOLUTION * n_clusters
            while (pieces := communities(links, resolution)).max() < 2 * n_clusters:
                resolution *= 2
            return cls(
                links, laplacian_spectrum(contract(links, pieces), count, n_clusters), pieces
            )
        start = None if like is None or like.pieces is not None else like.spectrum
        return cls(
            links, laplacian_spectrum(links, count, n_clusters + 1, min_size=min_size, like=start)
        )

    def eigengap(self, n_clusters: int) -> float:
        """How many times dearer one more cut is than the mean of the first k."""
        values = self.spectrum.values + EIGENVALUE_FLOOR
        if len(values) <= n_clusters:  # Each cluster is one sample and its copies.
            return 1 / EIGENVALUE_FLOOR
        return float(values[n_clusters] / values[:n_clusters].mean())

    def by_point(self, values: Array) -> Array:
        """From a row for each row of the spectrum's vectors, to one for each point."""
        return values if self.pieces is None else values[self.pieces]

    def volumes(self, labels: Array, loops: Array) -> tuple[Array, Array]:
        """For each cluster, the weight of its links that stay inside it, and of all its links.

        Each point also has links to itself, of the weight `loops`.
        """
        links = sp.csr_array(self.links)
        own = (labels + 1).astype(np.int32)
        staying = links.data * (np.repeat(own, np.diff(links.indptr)) == own[links.indices])
        inside = sp.csr_array((staying, links.indices, links.indptr), links.shape).sum(axis=1)
        return np.bincount(own, inside + loops)[1:], np.bincount(own, links.sum(axis=1) + loops)[1:]
