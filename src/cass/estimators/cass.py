"""Correlation Adaptive Subspace Segmentation."""

from cass.coefficients.candidates import N_CANDIDATES
from cass.coefficients.method import Coefficients, Prepared
from cass.coefficients.trace_lasso import (
    LEVELS,
    check_whole_dictionary_fits,
    trace_lasso_coefficients,
)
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
from cass.solvers.adm import ADM
from cass.solvers.single import MAX_ITER, check_settings
from cass.solvers.stacked import Settings
from cass.views.choice import Views

# In a plane all candidates are nearly parallel and share the weight, so more would bridge the gaps.
# But points on a line keep the usual number, or chance gaps would break it.
CANDIDATES_A_FEATURE = 4


class CASS(SubspaceClusterer):
    """Cluster samples by the subspaces that they lie near.

    Each sample y is written as a combination of other samples X, by minimising
    ½ ‖y − Xw‖² + alpha ‖X Diag(w)‖_*. The coefficients make a graph, and the graph is cut.

    Each "auto" is chosen from the data alone. The paper's Algorithm 2 is::

        CASS(k, alpha=0.01, n_components=6 * k, whitening=None, n_candidates=None,
             affinity="symmetric")

    Parameters
    ----------
    n_clusters
        A number, "auto", or bounds (low, high) within which to choose it.
    alpha
        The weight of the penalty. "auto" gives each sample a share of the weight at which its best
        candidate would drop out.
    loss
        "squared", "absolute" for data with gross errors, or "exact" for data without noise.
    views
        The ways to look at the samples, whose cuts then vote: "auto", a name, or a list of names
        and scikit-learn transformers. `picture_views` and `cube_views` give such lists. The names
        are "linear" (the paper's geometry), "centred", "leading", "affine", "standardised",
        "logarithmic", "ranks", "proportions", "snv" and "derivative".
        Setting `n_components`, `whitening`, `affine` or `normalize` shapes the
        linear view, and makes "auto" mean that view alone.
    n_components
        How many leading singular directions to keep. None keeps all.
    whitening
        Directions that hold more than this share of the data's energy are shrunk to about it.
        None leaves them as they are.
    n_candidates
        How many samples of largest |cosine| make each dictionary. None uses all the others.
    affinity
        How coefficients become a graph: "symmetric" for (|W| + |Wᵀ|) / 2, "angular" for the
        post-processing of the LRR paper, or a number of strongest links to keep for each sample.
    affine
        Whether the subspaces may miss the origin. "auto" tries it for one or two features only.
    normalize
        Whether to scale samples to unit length, before and after the projection.
    outliers
        None, "auto", or the share of samples to label -1.
    solver, tol, max_iter
        As in `trace_lasso`.
    max_samples
        Fit on at most this many samples, and place the rest as `predict` would. "auto" is 50,000,
        or 1,000 with the views of a cube, or 100 a cluster if that is more. None fits on all.
    n_jobs
        The number of threads; -1 means one for each core. It does not change the result.
    scheduler
        The address of a Dask scheduler, or a `distributed.Client`, to solve the problems on. A
        Dask array stays on its workers.
    random_state
        The seed of k-means.

    Attributes
    ----------
    labels_ : array of shape (n_samples,)
        -1 means "in no cluster".
    trust_ : float
        How far the partition as a whole can be relied on, from 0 to 1. Below 0.5 there is a
        `ClusteringWarning`.
    confidence_ : array of shape (n_samples,)
        How sure each label is, from 0 to 1.
    scores_ : array of shape (n_samples,)
        How well each sample fits its cluster, from 0 to 1.
    subspaces_ : list of `Subspace`
    n_clusters_, n_clusters_scores_
        The number of clusters, and if it was chosen, each count's score, best first.
    view_weights_, view_description_
        Each view's share of the vote, largest first, and the view that decided in plain words.
    agreement_
        How well the cuts that voted agree with the labels, from 0 to 1.
    sample_indices_
        The rows that were fitted if `max_samples` left some out, or else None. The attributes
        below cover only those, and are 0 in the other rows.
    representation_, affinity_matrix_ : (n_samples, n_samples), sparse or dense
        The coefficients and the graph of the view that decided.
    dual_gap_ : array of shape (n_samples,)
        Each sample's largest duality gap in any view that voted, as a share of its objective.
    eigenvalues_, embedding_
        The lowest eigenvalues of that graph's Laplacian, and its spectral embedding.
    alpha_, n_components_, whitening_, n_candidates_, affinity_, affine_
        The settings of that graph.
    candidate_recall_
        The share of true candidates that the search found, measured on a sample.
    n_missing_, completed_
        How many entries were NaN, and the data with them filled in (None if there were none).

    Examples
    --------
    >>> import cass
    >>> X, truth = cass.make_subspaces(3, noise=0.05, random_state=0)
    >>> model = cass.CASS(3, random_state=0).fit(X)
    >>> cass.clustering_accuracy(truth, model.labels_), model.trust_ > 0.9
    (1.0, True)

    References
    ----------
    Lu, Feng, Lin and Yan. Correlation Adaptive Subspace Segmentation by Trace Lasso. ICCV 2013.
    """

    _signed_prior = 1.0

    def __init__(
        self,
        n_clusters: NClusters = 8,
        *,
        alpha: Alpha = "auto",
        loss: str = "squared",
        views: Views = "auto",
        n_components: Limit = "auto",
        whitening: Whitening = "auto",
        n_candidates: Limit = "auto",
        affinity: Affinity = "auto",
        affine: Affine = "auto",
        normalize: bool = True,
        outliers: Outliers = None,
        solver: str | ADM = "auto",
        tol: float = 1e-3,
        max_iter: int = MAX_ITER,
        max_samples: Limit = "auto",
        n_jobs: int | None = -1,
        scheduler: Scheduler = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.loss = loss
        self.views = views
        self.n_components = n_components
        self.whitening = whitening
        self.n_candidates = n_candidates
        self.affinity = affinity
        self.affine = affine
        self.normalize = normalize
        self.outliers = outliers
        self.solver = solver
        self.tol = tol
        self.max_iter = max_iter
        self.max_samples = max_samples
        self.n_jobs = n_jobs
        self.scheduler = scheduler
        self.random_state = random_state

    def _levels(self, n_samples: int) -> tuple[float, ...]:
        check_settings(self.loss, self.solver, self.tol, self.max_iter)
        check_positive(self.alpha, "alpha", also=["auto"])
        check_count(self.n_candidates, "n_candidates", also=["auto", None])
        if self.n_candidates is None:
            check_whole_dictionary_fits(n_samples)
        return LEVELS if self.alpha == "auto" and self.loss != "exact" else LEVELS[:1]

    def _coefficients(self, prepared: Prepared, level: float) -> Coefficients:
        width = prepared.points.shape[1]
        usual = min(N_CANDIDATES, CANDIDATES_A_FEATURE * width) if width > 2 else N_CANDIDATES
        return trace_lasso_coefficients(
            prepared,
            level,
            alpha=None if isinstance(self.alpha, str) else self.alpha,
            n_candidates=usual if isinstance(self.n_candidates, str) else self.n_candidates,
            settings=Settings(self.loss, self.tol, self.max_iter),
            solver=self.solver,
        )
