"""Latent Low-Rank Representation."""

from cass.coefficients.latent_lrr import LEVELS, latent_lrr_coefficients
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


class LatLRR(SubspaceClusterer):
    """Cluster samples by `LRR` with a second term that stands for samples never observed.

    For samples X in rows it minimises ‖X − ZX − XL‖₁ + alpha (‖Z‖_* + ‖L‖_*), and Z makes the
    graph. The ℓ1 norm is taken after the projection, and a sample may use itself. The optimum need
    not be unique. All other stages, parameters and attributes are those of `CASS`. Memory grows
    with the square of the number of samples.

    Parameters
    ----------
    alpha
        The weight of the penalty: 1 / λ in the paper below. "auto" takes a share of the error
        at Z = 0, divided by the number of dimensions.
    tol
        The duality gap to reach, as a share of the objective. All samples share one problem.
    max_iter
        The most iterations of ADMM.

    References
    ----------
    Liu and Yan. Latent Low-Rank Representation for Subspace Segmentation and Feature Extraction.
    ICCV 2011.

    Examples
    --------
    >>> import cass
    >>> X, truth = cass.make_subspaces(3, noise=0.02, random_state=0)
    >>> cass.clustering_accuracy(truth, cass.LatLRR(3, random_state=0).fit_predict(X))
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
        affinity: Affinity = "auto",
        affine: Affine = "auto",
        normalize: bool = True,
        outliers: Outliers = None,
        tol: float = 1e-2,
        max_iter: int = 2000,
        max_samples: Limit = "auto",
        n_jobs: int | None = -1,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.views = views
        self.n_components = n_components
        self.whitening = whitening
        self.affinity = affinity
        self.affine = affine
        self.normalize = normalize
        self.outliers = outliers
        self.tol = tol
        self.max_iter = max_iter
        self.max_samples = max_samples
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _levels(self, n_samples: int) -> tuple[float, ...]:
        check_positive(self.alpha, "alpha", also=["auto"])
        check_positive(self.tol, "tol")
        check_count(self.max_iter, "max_iter")
        check_whole_dictionary_fits(n_samples, copies=8)
        return LEVELS if self.alpha == "auto" else LEVELS[:1]

    def _coefficients(self, prepared: Prepared, level: float) -> Coefficients:
        alpha = None if isinstance(self.alpha, str) else self.alpha
        return latent_lrr_coefficients(
            prepared, level, alpha=alpha, tol=self.tol, max_iter=self.max_iter
        )
