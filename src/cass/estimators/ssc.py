"""Sparse Subspace Clustering."""

from cass.coefficients.candidates import N_CANDIDATES
from cass.coefficients.method import Coefficients, Prepared
from cass.coefficients.ssc import LEVELS, ssc_coefficients
from cass.coefficients.trace_lasso import check_whole_dictionary_fits
from cass.estimators.base import SubspaceClusterer
from cass.estimators.parameters import (
    Affine,
    Affinity,
    Alpha,
    Limit,
    NClusters,
    Outliers,
    Seed,
    Whitening,
)
from cass.runtime.checks import check_count, check_positive
from cass.runtime.dask import Scheduler
from cass.views.choice import Views


class SSC(SubspaceClusterer):
    """Cluster samples by writing each as a combination of a few others.

    For each sample y and the other samples X it minimises ½ ‖y − Xw‖² + alpha ‖w‖₁.
    All other stages, parameters and attributes are those of `CASS`.

    Parameters
    ----------
    alpha
        The weight of the penalty. "auto" gives each sample a share of the weight at which all its
        coefficients would be 0.
    n_candidates
        How many samples of largest |cosine| make each dictionary. None uses all the others.
    tol
        The duality gap to reach, as a share of each sample's objective.
    max_iter
        How often each sample's working set of candidates may grow.

    References
    ----------
    Elhamifar and Vidal. Sparse Subspace Clustering. CVPR 2009.

    Examples
    --------
    >>> import cass
    >>> X, truth = cass.make_subspaces(3, noise=0.02, random_state=0)
    >>> cass.clustering_accuracy(truth, cass.SSC(3, random_state=0).fit_predict(X))
    1.0
    """

    def __init__(
        self,
        n_clusters: NClusters = 8,
        *,
        alpha: Alpha = "auto",
        views: Views = "auto",
        n_components: Limit = "auto",
        whitening: Whitening = "auto",
        n_candidates: Limit = "auto",
        affinity: Affinity = "auto",
        affine: Affine = "auto",
        normalize: bool = True,
        outliers: Outliers = None,
        tol: float = 1e-3,
        max_iter: int = 100,
        max_samples: Limit = "auto",
        n_jobs: int | None = -1,
        scheduler: Scheduler = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.views = views
        self.n_components = n_components
        self.whitening = whitening
        self.n_candidates = n_candidates
        self.affinity = affinity
        self.affine = affine
        self.normalize = normalize
        self.outliers = outliers
        self.tol = tol
        self.max_iter = max_iter
        self.max_samples = max_samples
        self.n_jobs = n_jobs
        self.scheduler = scheduler
        self.random_state = random_state

    def _levels(self, n_samples: int) -> tuple[float, ...]:
        check_positive(self.alpha, "alpha", also=["auto"])
        check_positive(self.tol, "tol")
        check_count(self.max_iter, "max_iter")
        check_count(self.n_candidates, "n_candidates", also=["auto", None])
        if self.n_candidates is None:
            check_whole_dictionary_fits(n_samples)
        return LEVELS if self.alpha == "auto" else LEVELS[:1]

    def _coefficients(self, prepared: Prepared, level: float) -> Coefficients:
        return ssc_coefficients(
            prepared,
            level,
            alpha=None if isinstance(self.alpha, str) else self.alpha,
            n_candidates=N_CANDIDATES if isinstance(self.n_candidates, str) else self.n_candidates,
            tol=self.tol,
            max_iter=self.max_iter,
        )
