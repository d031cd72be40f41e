import numpy as np
import polars as pl
import pytest

import cass
from cass.estimators.names import METHODS, PEER_NAMES
from cass.runtime import memory

SPECTRA = ("compare", "spectra.csv", "--views", "linear")


def rows(done):
    return {row["method"]: row for row in done.json["methods"]}


def test_every_method_gets_a_row(run, table):
    done = run(*SPECTRA, "-k", 3, "--truth", "kind", "-o", "table.csv", "--json")
    found = rows(done)
    assert list(found) == [*METHODS, *PEER_NAMES]
    assert found["cass"]["accuracy"] == found["cass"]["agreement"] == 1
    assert found["kmeans"]["accuracy"] < 0.7
    for name, row in found.items():
        assert row["agreement"] == pytest.approx(row["ari"])  # since CASS is right
        assert (row["trust"] is None) == (name in PEER_NAMES)
        assert row["seconds"] > 0
        assert row["error"] is None
    assert pl.read_csv("table.csv").to_dicts() == done.json["methods"]


def test_scores_are_means_over_the_seeds(run, table):
    common = (*SPECTRA, "-k", 3, "--truth", "kind", "--methods", "KMeans")
    each = [rows(run(*common, "--seed", seed, "--json"))["kmeans"]["ari"] for seed in (4, 5)]
    both = rows(run(*common, "--seed", 4, "--seeds", 2, "--json"))["kmeans"]
    assert (both["ari"], both["ari_sd"]) == pytest.approx((np.mean(each), np.std(each)))
    assert both["ari_sd"] > 0
    assert "100.0% ± 0.0%" in run(*common, "--seeds", 2).out


def test_with_no_count_and_no_truth(run, table):
    found = rows(run(*SPECTRA, "--ignore", "kind", "--methods", "ward", "--json"))
    assert [row["n_clusters"] for row in found.values()] == [3, 3]
    assert "accuracy" not in found["ward"]


@pytest.mark.parametrize("kind", [cass.LSR, cass.CASS])
def test_a_method_that_fails_says_why_and_the_rest_go_on(run, table, monkeypatch, kind):
    def fail(self, X):
        if len(X) == 90:
            raise np.linalg.LinAlgError("SVD did not\nconverge")

    monkeypatch.setattr(kind, "fit", fail)
    done = run(*SPECTRA, "-k", 3, "--methods", "lsr,knn", "-o", "table.csv")
    assert done.code == 0
    assert f"{kind.__name__.lower():10}failed: SVD did not converge\n" in done.out
    assert pl.read_csv("table.csv")["n_clusters"][-1] == 3


def test_methods_that_do_not_fit_in_memory(run, table, monkeypatch):
    def too_large(self, n_samples):
        memory.check_fits(1e18, "The whole dictionary")

    for kind in (cass.LRR, cass.LatLRR):
        monkeypatch.setattr(kind, "_levels", too_large)
    done = run(*SPECTRA, "-k", 3, "--json")
    assert done.json["left_out"] == ["lrr", "latlrr"]
    assert "lrr" not in rows(done)
    assert "GiB" in rows(run(*SPECTRA, "-k", 3, "--methods", "lrr", "--json"))["lrr"]["error"]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--methods", "cass,dbscan"], 2, "'dbscan' is not one of"),
        (["--seeds", 0], 2, "--seeds"),
        (["-o", "table.npy"], 2, "cannot hold a table"),
        (["-o", "spectra.csv"], 1, "spectra.csv"),
        (["-k", 500], 1, "500"),
    ],
)
def test_bad_requests(run, table, arguments, code, message):
    done = run(*SPECTRA, *arguments)
    assert done.code == code
    assert message in done.err
