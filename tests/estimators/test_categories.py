"""Data frames, from `fit` to a model file and the command."""

import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from click.testing import CliRunner

import cass
from cass import CASS, ClusteringWarning, clustering_accuracy
from cass.cli import command
from cass.estimators.names import METHODS, method_class


def customers(seed=0, gaps=0.0, size=240):
    """Three groups. The categories tell the first from the rest, and the numbers the second."""
    rng, truth = np.random.default_rng(seed), np.arange(size) % 3

    def levels(usual, others):
        return np.where(rng.random(size) < 0.95, np.array(usual)[truth], rng.choice(others, size))

    table = pd.DataFrame(
        {
            "income": 40_000 + 30_000 * (truth == 1) + rng.normal(0, 4_000, size),
            "job": levels(["student", "clerk", "clerk"], ["student", "clerk", "cook"]),
            "age": 30 + 25 * (truth == 1) + rng.normal(0, 4, size),
            "home": pd.Categorical(levels(["rents", "owns", "owns"], ["rents", "owns", "boat"])),
            "married": levels([False, True, True], [False, True]),
        }
    )
    return (table.mask(rng.random(table.shape) < gaps) if gaps else table), truth


def as_polars(table):
    cells = table.astype(object).where(table.notna(), None)
    return pl.DataFrame(cells.to_dict("list"))


@pytest.fixture(scope="module")
def model():
    return CASS(3, random_state=0).fit(customers(gaps=0.05)[0])


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
@pytest.mark.parametrize("name", METHODS)
def test_every_method_takes_numbers_and_categories_together(name):
    (table, truth), new = customers(), customers(1)[0]
    model = method_class(name)(3, random_state=0).fit(table)
    for labels in (model.labels_, model.predict(new)):
        assert clustering_accuracy(truth, labels) >= 0.9
    assert (model.n_features_in_, list(model.feature_names_in_)) == (5, list(table))
    assert model.transform(new).shape == (240, 3)


def test_categories_alone():
    table, truth = customers()
    labels = CASS(2, random_state=0).fit_predict(table[["job", "home", "married"]])
    assert clustering_accuracy(truth > 0, labels) >= 0.97


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
def test_units_order_and_library_do_not_change_even_an_unclear_partition():
    table = customers(gaps=0.1)[0]
    other = table.assign(income=table.income / 1000, age=1990 - table.age * -12).iloc[:, ::-1]
    first, second = (CASS(7, random_state=0).fit_predict(X) for X in (table, as_polars(other)))
    np.testing.assert_array_equal(first, second)


def test_an_id_changes_nothing():
    table = customers()[0][["income", "age"]]
    with pytest.warns(ClusteringWarning, match=r"Left out the column 'id' \(an id"):
        model = CASS(2, random_state=0).fit(table.assign(id=[f"c{i}" for i in range(240)]))
    plain = CASS(2, random_state=0).fit(table)
    np.testing.assert_array_equal(model.predict(table), plain.predict(table))
    assert model.view_weights_ == plain.view_weights_


def test_an_unseen_level_is_taken_as_missing_but_not_overwritten(model):
    table = customers(1)[0].head(6)
    with pytest.warns(ClusteringWarning, match=r"missing: the level 'pilot' of 'job' \(6 cells\)"):
        labels, completed = (
            each(table.assign(job="pilot")) for each in (model.predict, model.complete)
        )
    np.testing.assert_array_equal(labels, model.predict(table.assign(job=None)))
    assert set(completed.job) == {"pilot"}


def test_columns_are_matched_by_name(model):
    table = customers(1)[0]
    labels = model.predict(table)
    np.testing.assert_array_equal(model.predict(table.iloc[:, ::-1].assign(note="x")), labels)
    np.testing.assert_array_equal(model.predict(table.to_numpy()), labels)
    with pytest.raises(ValueError, match="lacks the column 'age'"):
        model.predict(table.rename(columns={"age": "years"}))


def test_gaps_get_levels_and_numbers_that_suit_their_rows(model):
    (partial, _), full = customers(gaps=0.05), customers()[0]
    gaps = partial.isna()
    assert model.n_missing_ == gaps.sum().sum()
    pd.testing.assert_frame_equal(model.completed_, model.complete(partial))
    pd.testing.assert_frame_equal(model.completed_.mask(gaps), partial, check_dtype=False)
    for name in ("job", "home", "married"):
        assert (model.completed_[name] == full[name])[gaps[name]].mean() >= 0.8
    errors = (
        np.abs(filled - full.income)[gaps.income]
        for filled in (model.completed_.income, full.income.mean())
    )
    assert next(errors).mean() < 0.5 * next(errors).mean()


@pytest.mark.parametrize("n_towns", [3, 300])
def test_an_empty_row_gets_no_cluster_and_other_gaps_a_level(n_towns):
    table, truth = customers(gaps=0.03, size=900)
    table["town"] = [None if i < 3 else f"t{i % n_towns}" for i in range(900)]
    table.iloc[5] = None
    with pytest.warns(ClusteringWarning, match="1 sample.* empty"):
        model = CASS(3, random_state=0).fit(table)
    assert model.labels_[5] == model.predict(table)[5] == -1
    assert clustering_accuracy(truth, model.labels_) >= 0.95
    assert list(model.completed_.index[model.completed_.isna().any(axis=1)]) == [5]


def test_a_saved_model_keeps_its_encoding_for_python_and_the_command(model, tmp_path):
    table = customers(1, gaps=0.05)[0]
    labels, shuffled = model.predict(table), table[["married", "age", "home", "income", "job"]]
    cass.save_model(model, tmp_path / "model.cass")
    for loaded in (cass.load_model(tmp_path / "model.cass"), pickle.loads(pickle.dumps(model))):
        np.testing.assert_array_equal(loaded.predict(as_polars(shuffled)), labels)
        pd.testing.assert_frame_equal(loaded.complete(table), model.complete(table))
    shuffled.to_csv(tmp_path / "new.csv", index=False)
    run("predict", tmp_path / "model.cass", tmp_path / "new.csv", "-o", tmp_path / "out.csv")
    np.testing.assert_array_equal(pd.read_csv(tmp_path / "out.csv").cluster, labels)


def run(*arguments):
    result = CliRunner().invoke(command, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


@pytest.mark.parametrize("flags", [(), ("--categories", "all")], ids=["numbers", "categories"])
def test_a_model_of_the_command_knows_its_columns_until_it_is_refitted(flags, tmp_path):
    table = customers()[0].drop(columns="married")
    table.to_csv(tmp_path / "in.csv", index=False)
    run("cluster", tmp_path / "in.csv", "-k", 2, "--model", tmp_path / "model.cass", *flags)
    model = cass.load_model(tmp_path / "model.cass")
    read = cass.load_samples(tmp_path / "in.csv", like=model.layout_).data
    np.testing.assert_array_equal(model.predict(table.iloc[:, ::-1]), model.predict(read))
    with pytest.raises(ValueError, match="lacks the column 'income'"):
        model.predict(table.drop(columns="income"))
    assert not hasattr(model.fit(cass.make_subspaces(2, random_state=0)[0]), "layout_")


def test_a_frame_of_numbers_is_completed_in_its_own_order():
    table = customers()[0][["income", "age"]]
    model, new = CASS(2, random_state=0).fit(table), pd.DataFrame({"age": [55], "income": [np.nan]})
    np.testing.assert_allclose(model.complete(new), [[55, 70_000]], rtol=0.1)


def test_an_anndata_is_sent_to_cluster():
    adata = pytest.importorskip("anndata").AnnData(np.eye(3))
    with pytest.raises(TypeError, match=r"AnnData.*cass\.cluster"):
        CASS(2).fit(adata)


@pytest.mark.filterwarnings("ignore:The clusters are doubtful")
def test_a_few_telling_columns_among_many_that_say_nothing():
    rng, truth = np.random.default_rng(0), np.arange(600) % 3
    levels = rng.integers(4, size=(600, 50))
    levels[:, :8] = np.where(rng.random((600, 8)) < 0.7, truth[:, None], levels[:, :8])
    table = pd.DataFrame(np.array(list("abcd"))[levels]).rename(columns=str)
    assert clustering_accuracy(truth, CASS(3, random_state=0).fit_predict(table)) >= 0.95
