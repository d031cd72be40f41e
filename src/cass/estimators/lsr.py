"""Least Squares Regression."""

from cass.coefficients.lsr import LEVELS, lsr_coefficients
from cass.coefficients.method import Coefficients, Prepared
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
from cass.views.choice import Views


class LSR(SubspaceClusterer):
    """Cluster samples by a ridge regression of each on the others.

    For each sample y and the other samples X it minimises ‖y − Xw‖² + alpha ‖w‖², in closed form.
    All other stages, parameters and attributes are those of `CASS`.

    Parameters
    ----------
    alpha
        The weight of the penalty. "auto" follows the samples' mean squared singular value.
    n_candidates
        How many samples of largest |cosine| make each dictionary. None uses all the others.

    References
    ----------
    Lu, Min, Zhao, Zhu, Huang and Yan. Robust and Efficient Subspace Segmentation via Least Squares
    Regression. ECCV 2012.

    Examples
    --------
    >>> import cass
    >>> X, truth = cass.make_subspaces(3, noise=0.02, random_state=0)
    >>> cass.clustering_accuracy(truth, cass.LSR(3, random_state=0).fit_predict(X))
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
        n_candidates: int | None = None,
        affinity: Affinity = "auto",
        affine: Affine = "auto",
        normalize: bool = True,
        outliers: Outliers = None,
        max_samples: Limit = "auto",
        n_jobs: int | None = -1,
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
        self.max_samples = max_samples
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _levels(self, n_samples: int) -> tuple[float, ...]:
        check_positive(self.alpha, "alpha", also=["auto"])
        check_count(self.n_candidates, "n_candidates", also=[None])
        if self.n_candidates is None:
            check_whole_dictionary_fits(n_samples, copies=8)
        return LEVELS if self.alpha == "auto" else LEVELS[:1]

    def _coefficients(self, prepared: Prepared, level: float) -> Coefficients:
        alpha = None if isinstance(self.alpha, str) else self.alpha
        return lsr_coefficients(prepared, level, alpha=alpha, n_candidates=self.n_candidates)
