import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.exceptions import ConvergenceWarning

from cass import CASS, LRR, LSR, SSC, KNNGraph, LatLRR, clustering_accuracy, make_subspaces

RIVALS = [SSC, LRR, LSR, LatLRR, KNNGraph]
ITERATIVE = [SSC, LRR, LatLRR]
X, TRUTH = make_subspaces(3, n_samples=30, noise=0.1, random_state=0)


@pytest.mark.parametrize("method", RIVALS)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "shape",
    [
        {"n_subspaces": 4, "dimension": 4, "noise": 0.02},
        {"n_subspaces": 5, "dimension": 6, "noise": 0.01},  # They fill the space.
        {"n_subspaces": 3, "dimension": [2, 4, 7], "n_samples": [20, 40, 80], "noise": 0},
    ],
)
def test_defaults_separate_nearly_clean_independent_subspaces(method, seed, shape):
    samples, truth = make_subspaces(**shape, random_state=seed)
    labels = method(shape["n_subspaces"], random_state=seed, n_jobs=1).fit_predict(samples)
    assert clustering_accuracy(truth, labels) >= 0.99


@pytest.mark.parametrize("method", RIVALS)
def test_shared_parameters_have_the_defaults_of_cass(method):
    own = {"alpha", "loss", "n_candidates", "solver", "tol", "max_iter", "scheduler"}
    shared = {name: value for name, value in CASS().get_params().items() if name not in own}
    assert method().get_params().items() >= shared.items()


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")  # Too large an alpha blurs the graph.
@pytest.mark.parametrize("method", [SSC, LRR, LSR, LatLRR])
def test_a_larger_alpha_shrinks_the_coefficients(method):
    weak, strong = (0.01, 0.5) if method is SSC else (0.5, 6)
    fits = [method(3, alpha=alpha, whitening=None, n_jobs=1).fit(X) for alpha in (weak, strong)]
    assert [fit.alpha_ for fit in fits] == [weak, strong]
    assert (fits[1].representation_ ** 2).sum() < 0.9 * (fits[0].representation_ ** 2).sum()


@pytest.mark.parametrize("method", ITERATIVE)
def test_an_alpha_that_leaves_no_coefficient_is_an_error(method):
    with pytest.raises(ValueError, match="Every coefficient is 0"):
        method(3, alpha=1e6).fit(X)


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
@pytest.mark.parametrize("method", ITERATIVE)
def test_one_iteration_gives_one_warning(method):
    with pytest.warns(ConvergenceWarning, match="duality gap") as caught:
        model = method(3, max_iter=1, random_state=0).fit(X)
    assert [each.category for each in caught].count(ConvergenceWarning) == 1
    assert model.n_iter_ == 1


@pytest.mark.parametrize("method", ITERATIVE)
def test_tol_bounds_the_gap(method):
    assert method(3, tol=1e-4, whitening=None, n_jobs=1).fit(X).dual_gap_.max() <= 1e-4


@pytest.mark.parametrize(
    "model", [SSC(3, n_candidates=9), LSR(3, n_candidates=9), KNNGraph(3, n_neighbors=9)]
)
def test_few_candidates_keep_the_coefficients_sparse(model):
    assert clustering_accuracy(TRUTH, model.fit_predict(X)) == 1
    assert sp.issparse(model.representation_)
    assert np.diff(model.representation_.indptr).max() <= model.n_candidates_ == 9


@pytest.mark.parametrize("model", [SSC(n_candidates=None), LRR(), LSR(), LatLRR()])
def test_a_square_matrix_that_cannot_fit_is_refused(model):
    with pytest.raises(MemoryError, match="1,000,000 samples"):
        model.fit(np.ones((1_000_000, 2)))


@pytest.mark.parametrize(
    ("method", "name"),
    [
        *((method, name) for method in ITERATIVE for name in ("alpha", "tol", "max_iter")),
        (SSC, "n_candidates"),
        (LSR, "alpha"),
        (LSR, "n_candidates"),
        (KNNGraph, "n_neighbors"),
    ],
)
def test_a_bad_parameter_is_named(method, name):
    with pytest.raises(ValueError, match=f"{name} must be a positive"):
        method(3, **{name: 0}).fit(X)


def test_ssc_on_a_cluster_gives_the_same_coefficients():
    distributed = pytest.importorskip("distributed")
    with distributed.Client(
        processes=False, n_workers=1, dashboard_address=None, protocol="tcp", host="127.0.0.1"
    ) as client:
        remote = SSC(3, whitening=None, scheduler=client).fit(X)
    assert (remote.representation_ != SSC(3, whitening=None).fit(X).representation_).nnz == 0
