import gzip
import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone

import cass
from cass.estimators.names import METHODS, method_class

MODELS = Path(__file__).parents[1] / "models"


@settings(max_examples=10, derandomize=True, deadline=None)
@given(
    st.sampled_from(list(METHODS)),
    st.booleans(),
    st.sampled_from([None, "auto"]),
    st.integers(0, 99),
)
def test_a_loaded_model_behaves_the_same(tmp_path_factory, method, affine, outliers, seed):
    X, _ = cass.make_subspaces(3, noise=0.05, n_outliers=8, random_state=seed)
    model = method_class(method)(3, affine=affine, outliers=outliers, random_state=seed).fit(
        X[:120]
    )
    path = tmp_path_factory.mktemp("model") / "model.cass"
    cass.save_model(model, path, layout={"n_features": 30})
    loaded = cass.load_model(path)
    assert (loaded.get_params(), loaded.layout_) == (model.get_params(), {"n_features": 30})
    X[-1, :5] = np.nan
    for action in ("predict", "transform", "score_samples", "complete"):
        np.testing.assert_allclose(
            getattr(loaded, action)(X), getattr(model, action)(X), atol=1e-12
        )


def test_format_1_opens():
    """The file was written by release 0.1.0. Never replace it: users hold files like it."""
    model = cass.load_model(MODELS / "format-1.cass")
    new = cass.load_samples(MODELS / "format-1-new.csv", truth="expected", like=model.layout_)
    np.testing.assert_array_equal(model.predict(new.data), new.truth)
    assert model.layout_["feature_names"] == list("abcdef")
    assert [subspace.dimension for subspace in model.subspaces_] == [2, 2, 2]
    assert (type(model), model.outliers, len(model.labels_)) == (cass.CASS, "auto", 90)


@pytest.mark.parametrize("name", ["logarithmic", "counts", "pictures", "cube"])
def test_format_2_opens(name):
    """Between them the files hold every kind of step. Never replace them."""
    model = cass.load_model(MODELS / f"format-2-{name}.cass")
    with np.load(MODELS / "format-2-new.npz") as new:
        np.testing.assert_array_equal(model.predict(new[name]), new[f"{name} labels"])
        np.testing.assert_allclose(model.score_samples(new[name]), new[f"{name} scores"], atol=1e-4)


@pytest.mark.parametrize("name", ["table", "counts", "derivative", "ranks", "classifier"])
def test_format_3_opens(name):
    """Between them the files hold the steps that format 2 lacks. Never replace them."""
    model = cass.load_model(MODELS / f"format-3-{name}.cass")
    with np.load(MODELS / "format-3-new.npz") as new:
        X = pl.read_csv(MODELS / "format-3-new.csv") if name == "table" else new[name]
        np.testing.assert_allclose(model.predict_proba(X), new[f"{name} chances"], atol=2e-3)


@pytest.mark.filterwarnings("ignore:Trying to unpickle")  # scikit-learn's version may differ.
def test_the_pickles_of_release_0_1_answer_as_they_did(tmp_path):
    """The file holds that release's estimators, and what they gave. Never replace it."""
    X, new, models, answers = pickle.loads(
        gzip.decompress((MODELS / "release-0.1.pickle.gz").read_bytes())
    )
    for model, expected in zip(models, answers, strict=True):
        for action, result in expected.items():
            np.testing.assert_allclose(getattr(model, action)(new), result, atol=1e-9)
    assert clone(models[0]).fit(X).n_clusters_ == 3
    cass.save_model(models[0], tmp_path / "model")
    np.testing.assert_array_equal(
        cass.load_model(tmp_path / "model").predict(new), answers[0]["predict"]
    )


@pytest.mark.filterwarnings("ignore:Trying to unpickle")
def test_the_pickles_of_release_0_2_answer_as_they_did():
    """The file holds that release's estimators in every view. Never replace it."""
    cases = pickle.loads(gzip.decompress((MODELS / "release-0.2.pickle.gz").read_bytes()))
    assert len(cases) == 21
    for model, new, answers in cases:
        for action, result in answers.items():
            np.testing.assert_allclose(getattr(model, action)(new), result, atol=1e-5)
    assert cases[0][0].representation_.shape == cases[0][0].affinity_matrix_.shape == (45, 45)


def rewritten(path, name, content):
    with zipfile.ZipFile(MODELS / "format-1.cass") as old, zipfile.ZipFile(path, "w") as new:
        for member in old.namelist():
            new.writestr(member, content(old.read(member)) if member == name else old.read(member))
    return path


def test_a_newer_format_is_refused(tmp_path):
    path = rewritten(
        tmp_path / "m", "model.json", lambda old: json.dumps({**json.loads(old), "version": 4})
    )
    with pytest.raises(ValueError, match=r"model format 4.*Upgrade"):
        cass.load_model(path)


@pytest.mark.parametrize(
    "array", [np.array([{}], dtype=object), np.ones((2, 2))], ids=["pickle", "shape"]
)
def test_a_foreign_array_is_refused(tmp_path, array):
    np.save(buffer := io.BytesIO(), array)
    with pytest.raises(ValueError, match="damaged"):
        cass.load_model(rewritten(tmp_path / "m", "axes.npy", lambda _: buffer.getvalue()))


@pytest.mark.parametrize(
    "damage",
    [lambda b: b[: len(b) // 2], lambda b: b[:300] + bytes(9) + b[309:], lambda b: b"a,b\n"],
)
def test_a_damaged_file_is_refused(tmp_path, damage):
    (tmp_path / "m").write_bytes(damage((MODELS / "format-1.cass").read_bytes()))
    with pytest.raises(ValueError, match="damaged, or is not a cass model"):
        cass.load_model(tmp_path / "m")
