"""A clusterer whose coefficients come from the caller's own function."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from cass.coefficients.method import Coefficients, Prepared
from cass.estimators.base import SubspaceClusterer
from cass.estimators.parameters import Affine, Affinity, Limit, NClusters, Outliers, Seed, Whitening
from cass.runtime.arrays import Array, Matrix
from cass.runtime.checks import check_finite
from cass.views.choice import Views


class SelfExpressive(SubspaceClusterer):
    """Cluster samples by coefficients that your function finds.

    All other stages, parameters and attributes are those of `CASS`. Store it with pickle, since a
    model file holds no code.

    Parameters
    ----------
    coefficients
        `coefficients(points)` gets n distinct samples as one view sees them, a row each and in no
        set order. It returns an n × n array, dense or sparse, whose row i expresses point i. The
        diagonal is ignored. It is called several times in a fit, and n may differ.

    Examples
    --------
    >>> import cass
    >>> X, truth = cass.make_subspaces(3, noise=0.05, random_state=0)
    >>> model = cass.SelfExpressive(3, coefficients=lambda points: (points @ points.T) ** 3)
    >>> cass.clustering_accuracy(truth, model.set_params(random_state=0).fit_predict(X))
    1.0
    """

    def __init__(
        self,
        n_clusters: NClusters = 8,
        *,
        coefficients: Callable[[Array], Matrix] | None = None,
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
        self.coefficients = coefficients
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
        if not callable(self.coefficients):
            raise ValueError(
                "coefficients must be a function from n points to an n × n array; "
                f"got {self.coefficients!r}."
            )
        return (0.0,)  # The penalty is the function's own affair.

    def _coefficients(self, prepared: Prepared, level: float) -> Coefficients:
        assert self.coefficients is not None
        result, n = self.coefficients(prepared.points.copy()), len(prepared.points)
        matrix = result if sp.issparse(result) else np.asarray(result)
        if matrix.shape != (n, n) or matrix.dtype.kind not in "biuf":
            found = f"shape {matrix.shape} and type {matrix.dtype}"
            raise ValueError(
                f"coefficients got {n} points, so it must return {n} × {n} real numbers; it "
                f"returned {found if matrix.shape else type(result).__name__}."
            )
        matrix = (sp.csr_array(matrix) if sp.issparse(matrix) else matrix).astype(float)
        check_finite(matrix, "The result of coefficients")
        if sp.issparse(matrix):
            return Coefficients(matrix - sp.diags_array(matrix.diagonal()))
        np.fill_diagonal(matrix, 0)
        return Coefficients(matrix)
