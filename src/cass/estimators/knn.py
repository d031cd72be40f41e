"""Spectral clustering of the nearest-neighbour graph."""

from cass.coefficients.candidates import N_CANDIDATES
from cass.coefficients.knn import knn_coefficients
from cass.coefficients.method import Coefficients, Prepared
from cass.estimators.base import SubspaceClusterer
from cass.estimators.parameters import (
    Affine,
    Affinity,
    Count,
    Limit,
    NClusters,
    Outliers,
    Seed,
    Whitening,
)
from cass.runtime.checks import check_count
from cass.views.choice import Views


class KNNGraph(SubspaceClusterer):
    """Cluster samples by linking each to its nearest neighbours in angle.

    Nothing is minimised. A neighbour at |cosine| c weighs c exp(−(1 − c) / σ), where σ is the mean
    of 1 − c over that sample's neighbours. `representation_` holds these weights. All other
    stages, parameters and attributes are those of `CASS`.

    Parameters
    ----------
    n_neighbors
        How many neighbours each sample has. `affinity="auto"` also tries graphs of fewer, and
        `affinity="symmetric"` keeps them all.

    Examples
    --------
    >>> import cass
    >>> X, truth = cass.make_subspaces(3, noise=0.02, random_state=0)
    >>> cass.clustering_accuracy(truth, cass.KNNGraph(3, random_state=0).fit_predict(X))
    1.0
    """

    def __init__(
        self,
        n_clusters: NClusters = 8,
        *,
        n_neighbors: Count = "auto",
        views: Views = "auto",
        n_components: Limit = "auto",
        whitening: Whitening = "auto",
        affinity: Affinity = "auto",
        affine: Affine = "auto",
        normalize: bool = True,
        outliers: Outliers = None,
        max_samples: Limit = "auto",
        n_jobs: int | None = -1,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.views = views
        self.n_components = n_components
        self.whitening = whitening
        self.affinity = affinity
        self.affine = affine
        self.normalize = normalize
        self.outliers = outliers
        self.max_samples = max_samples
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _levels(self, n_samples: int) -> tuple[float, ...]:
        check_count(self.n_neighbors, "n_neighbors", also=["auto"])
        return (0.0,)  # There is no penalty.

    def _coefficients(self, prepared: Prepared, level: float) -> Coefficients:
        count = N_CANDIDATES if isinstance(self.n_neighbors, str) else self.n_neighbors
        return knn_coefficients(prepared, count)
