"""Sparse Subspace Clustering by Orthogonal Matching Pursuit."""

from cass.coefficients.method import Coefficients, Prepared
from cass.coefficients.omp import N_CANDIDATES, omp_coefficients
from cass.estimators.base import SubspaceClusterer
from cass.estimators.parameters import (
    Affine,
    Affinity,
    Limit,
    NClusters,
    Outliers,
    Seed,
    Whitening,
)
from cass.runtime.checks import check_count, check_positive
from cass.runtime.dask import Scheduler
from cass.views.choice import Views


class OMP(SubspaceClusterer):
    """Cluster samples by writing each as a combination of a few others, chosen greedily.

    Each step adds the sample most correlated with the residual, and refits by least squares.
    Nothing is penalised, so `alpha_` is None and `dual_gap_` is 0. All other stages, parameters
    and attributes are those of `CASS`.

    Parameters
    ----------
    n_nonzero_coefs
        The most samples that express each one. On faces, 3 did best of 3 to 10.
    n_candidates
        How many nearest samples make each dictionary. "auto" is 16, and None uses all the others,
        as the paper does.
    tol
        A sample stops sooner once its residual is below this share of its length.

    References
    ----------
    You, Robinson and Vidal. Scalable Sparse Subspace Clustering by Orthogonal Matching Pursuit.
    CVPR 2016.

    Examples
    --------
    >>> import cass
    >>> X, truth = cass.make_subspaces(3, noise=0.02, random_state=0)
    >>> cass.clustering_accuracy(truth, cass.OMP(3, random_state=0).fit_predict(X))
    1.0
    """

    def __init__(
        self,
        n_clusters: NClusters = 8,
        *,
        n_nonzero_coefs: int = 3,
        views: Views = "auto",
        n_components: Limit = "auto",
        whitening: Whitening = "auto",
        n_candidates: Limit = "auto",
        affinity: Affinity = "auto",
        affine: Affine = "auto",
        normalize: bool = True,
        outliers: Outliers = None,
        tol: float = 1e-3,
        max_samples: Limit = "auto",
        n_jobs: int | None = -1,
        scheduler: Scheduler = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_nonzero_coefs = n_nonzero_coefs
        self.views = views
        self.n_components = n_components
        self.whitening = whitening
        self.n_candidates = n_candidates
        self.affinity = affinity
        self.affine = affine
        self.normalize = normalize
        self.outliers = outliers
        self.tol = tol
        self.max_samples = max_samples
        self.n_jobs = n_jobs
        self.scheduler = scheduler
        self.random_state = random_state

    def _levels(self, n_samples: int) -> tuple[float, ...]:
        check_count(self.n_nonzero_coefs, "n_nonzero_coefs")
        check_count(self.n_candidates, "n_candidates", also=["auto", None])
        check_positive(self.tol, "tol")
        return (0.0,)  # There is no penalty.

    def _coefficients(self, prepared: Prepared, level: float) -> Coefficients:
        return omp_coefficients(
            prepared,
            n_nonzero_coefs=self.n_nonzero_coefs,
            n_candidates=N_CANDIDATES if isinstance(self.n_candidates, str) else self.n_candidates,
            tol=self.tol,
        )
