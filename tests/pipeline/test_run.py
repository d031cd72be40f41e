"""max_samples, and samples that are never in memory at once."""

import numpy as np
import pytest
import scipy.sparse as sp

from cass import CASS, clustering_accuracy, make_subspaces

X, TRUTH = make_subspaces(4, n_samples=1500, noise=0.05, random_state=0)


def sampling(n_clusters=4, **options):
    return CASS(n_clusters, **{"max_samples": 400, "random_state": 0, **options})


@pytest.fixture(scope="module")
def model():
    return sampling().fit(X)


def test_the_rest_are_placed_and_the_attributes_keep_a_row_for_each(model):
    assert clustering_accuracy(TRUTH, model.labels_) == 1
    assert len(model.sample_indices_) == 400
    assert model.scores_.min() > 0.8
    for matrix in (model.representation_, model.affinity_matrix_, model.embedding_):
        assert matrix.shape[0] == len(X)
        np.testing.assert_array_equal(
            np.flatnonzero(abs(matrix).sum(axis=1)), model.sample_indices_
        )
    assert sampling(max_samples=None).fit(X[:500]).sample_indices_ is None


def test_the_sample_depends_neither_on_the_order_nor_on_the_storage(model):
    order = np.random.default_rng(0).permutation(len(X))
    shuffled = sampling().fit(sp.csr_array(X[order]))
    np.testing.assert_array_equal(np.sort(order[shuffled.sample_indices_]), model.sample_indices_)
    assert clustering_accuracy(model.labels_[order], shuffled.labels_) == 1


@pytest.mark.parametrize("n_clusters", [4, "auto"])
def test_a_small_cluster_that_the_sample_misses_gets_a_second_look(n_clusters):
    X, truth = make_subspaces(4, n_samples=[9000, 9000, 9000, 40], noise=0.05, random_state=0)
    assert clustering_accuracy(truth, sampling(n_clusters).fit_predict(X)) == 1


def test_scattered_outliers_and_gaps_outside_the_sample():
    rng = np.random.default_rng(0)
    given = np.r_[np.where(rng.random(X.shape) < 0.1, np.nan, X), rng.normal(size=(60, 30))]
    model = sampling(outliers="auto").fit(given)
    assert clustering_accuracy(np.r_[TRUTH, np.full(60, -1)], model.labels_) > 0.995
    assert model.n_missing_ == np.isnan(given).sum()
    assert np.linalg.norm(model.completed_[: len(X)] - X) < 0.05 * np.linalg.norm(X)


def test_rows_by_slices_are_never_asked_for_all_at_once(model, monkeypatch):
    class Rows:
        shape, dtype = X.shape, X.dtype

        def __getitem__(self, rows):
            assert rows.stop - rows.start < len(X) / 2
            return X[rows]

    monkeypatch.setattr("cass.prepare.rows._BLOCK_ENTRIES", 30_000)
    streamed = sampling().fit(Rows())
    np.testing.assert_array_equal(streamed.labels_, model.labels_)
    np.testing.assert_array_equal(streamed.predict(Rows()), model.labels_)


def test_an_hdf5_data_set_with_a_bad_value(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "x.h5", "w") as file:
        file["x"] = X.astype("f4")
        assert clustering_accuracy(TRUTH, sampling().fit_predict(file["x"])) == 1
        file["x"][5000, 3] = np.inf
        with pytest.raises(ValueError, match="infinity at row 5000, column 3"):
            sampling().fit(file["x"])


def test_a_sample_too_small_for_the_clusters_is_refused():
    with pytest.raises(ValueError, match="max_samples must be at least 8"):
        sampling(max_samples=5).fit(X)


def test_a_dask_array_stays_on_the_workers_and_survives_the_loss_of_one(model, tmp_path):
    distributed, arrays = pytest.importorskip("distributed"), pytest.importorskip("dask.array")
    local = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    mark = str(tmp_path / "died")

    def die_once(block):
        import os

        import distributed

        distributed.get_worker()  # It raises in the caller's process.
        if not os.path.exists(mark):  # noqa: PTH110
            os.mkdir(mark)  # noqa: PTH102
            os._exit(1)
        return block

    chunks = arrays.from_array(X, chunks=(1000, 20))
    fragile = chunks.map_blocks(die_once, meta=X[:0], dtype=float)
    with distributed.Client(**local, silence_logs=50) as client:
        remote = sampling(scheduler=client)
        np.testing.assert_array_equal(remote.fit_predict(fragile), model.labels_)
        np.testing.assert_array_equal(remote.predict(fragile), model.labels_)
    assert (tmp_path / "died").exists()
    unknown_length = chunks[chunks[:, 0] < np.inf]
    np.testing.assert_array_equal(sampling().fit_predict(unknown_length), model.labels_)
