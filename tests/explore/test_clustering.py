import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits, load_wine
from sklearn.metrics import adjusted_rand_score

import cass

pytestmark = pytest.mark.filterwarnings("ignore:The clusters are doubtful")


def blobs(centres, size=40, spread=0.25, seed=0):
    truth = np.repeat(np.arange(len(centres)), size)
    centres = np.tile(np.array(centres, float), 3)[truth]
    return centres + np.random.default_rng(seed).normal(0, spread, centres.shape), truth


def is_nested(fine, coarse):
    return len(set(zip(fine, coarse, strict=True))) == len(set(fine))


def holds(labels, together, apart):
    return all(labels[a] == labels[b] >= 0 for a, b in together) and all(
        labels[a] != labels[b] for a, b in apart
    )


def answered(result, truth, n):
    pairs = result.questions(n)
    same = truth[pairs[:, 0]] == truth[pairs[:, 1]]
    return result.refine(pairs[same], pairs[~same])


@pytest.fixture(scope="module")
def subspaces():
    return cass.make_subspaces(5, n_samples=40, noise=0.05, random_state=0)


@pytest.fixture(scope="module")
def five(subspaces):
    return cass.cluster(subspaces[0], 5)


@pytest.fixture(scope="module")
def digits():
    X, truth = load_digits(return_X_y=True)
    return cass.cluster(X[:600], 10), X[:600], truth[:600]


def test_it_gives_what_the_estimator_gives(subspaces, five):
    model = cass.CASS(5, random_state=0).fit(subspaces[0])
    assert (five.labels == model.labels_).all()
    assert (five.confidence == model.confidence_).all()
    assert five.trust == model.trust_


def test_a_method_is_cloned_and_keeps_a_count_of_its_own(subspaces):
    method = cass.LSR(3, random_state=0)
    assert cass.cluster(subspaces[0], method=method).model.n_clusters_ == 3
    assert cass.cluster(subspaces[0], 4, method=method).model.n_clusters_ == 4
    assert cass.cluster(subspaces[0], method=cass.CASS(random_state=0)).model.n_clusters_ == 5
    assert not hasattr(method, "labels_")
    with pytest.raises(TypeError, match="clusterer of cass"):
        cass.cluster(subspaces[0], method=KMeans())


def test_a_file_name_is_told_from_samples():
    with pytest.raises(TypeError, match="load_samples"):
        cass.cluster("wines.csv")


def test_an_empty_text_is_in_no_cluster_however_few_the_words():
    texts = ["bake fish", "fry fish", "bake fry", "card fees", "card euros", "fees euros", "card"]
    with pytest.warns(cass.ClusteringWarning, match="1 sample"):
        result = cass.cluster(cass.Dataset(np.zeros((29, 0)), texts=[*texts * 4, ""]), 2)
    assert result.labels.tolist() == [0, 0, 0, 1, 1, 1, 1] * 4 + [-1]


def test_it_never_changes(subspaces):
    X = subspaces[0].copy()
    result = cass.cluster(X, 5)
    labels = result.labels.copy()
    with pytest.raises(ValueError, match="read-only"):
        result.labels[0] = 1
    with pytest.raises(AttributeError):
        result.trust = 1
    result.model.set_params(n_clusters=2).fit(X[:50])
    X[:] = 0
    merged = result.merge([0, 1])
    assert (result.labels == labels).all()
    assert (merged.model.predict(subspaces[0]) == merged.labels).all()
    assert (pickle.loads(pickle.dumps(merged)).split(0).labels == merged.split(0).labels).all()


def test_merging_leaves_the_other_numbers_but_the_last(five):
    merged = five.merge([3, 1])
    assert (merged.labels == np.array([0, 1, 2, 1, 3])[five.labels]).all()
    assert merged.model.n_clusters == merged.model.n_clusters_ == 4
    assert five.merge(range(5)).labels.max() == 0


def test_splitting_undoes_a_merge(five):
    merged = five.merge([2, 3, 4])
    again = merged.split(2, into=3)
    assert adjusted_rand_score(again.labels, five.labels) == 1
    assert (again.labels[merged.labels < 2] == merged.labels[merged.labels < 2]).all()
    assert again.trust > 0.8


def test_a_split_cuts_the_narrowest_place_even_between_unequal_parts():
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(0, 1, (200, 4)), rng.normal(3, 1, (40, 4))])
    whole = cass.cluster(X, 1, method=cass.CASS(views="affine", random_state=0))
    assert np.mean(whole.split(0).labels == (np.arange(240) >= 200)) > 0.98


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda c: c.merge([1, 1]), "two different"),
        (lambda c: c.merge([1, 5]), "no cluster 5: they are 0 to 4"),
        (lambda c: c.split(-1), "no cluster -1"),
        (lambda c: c.split(0, into=1), "from 2 up"),
        (lambda c: c.split(0, into=41), "40 distinct"),
        (lambda c: c.at(0), "positive"),
        (lambda c: c.at(201), "at most 200"),
        (lambda c: c.refine([(0, 200)]), "row 200"),
        (lambda c: c.refine([0, 1]), "pairs of row numbers"),
        (lambda c: c.refine(apart=[(0.5, 1)]), "pairs of row numbers"),
        (lambda c: c.refine(apart=[(3, 3)]), r"\(3, 3\) apart"),
        (
            lambda c: c.refine([(1, 7), (9, 7), (2, 3)]).refine(apart=[(9, 1)]),
            r"\(1, 9\) apart, but \(1, 7\), \(7, 9\) together",
        ),
    ],
)
def test_bad_steps_are_named(five, step, message):
    with pytest.raises(ValueError, match=message):
        step(five)


def test_all_levels_are_nested(digits):
    levels = [digits[0].at(k).labels for k in (1, 3, 7, 10, 14, 25)]
    assert [len(set(each)) for each in levels] == [1, 3, 7, 10, 14, 25]
    assert all(map(is_nested, levels[1:], levels))


def test_levels_follow_distances_where_no_links_join_clusters():
    X, truth = blobs([(0, 0), (3, 3), (30, 0), (33, 3), (15, 30), (18, 33)])
    three = cass.cluster(X, 6, method=cass.CASS(views="affine", random_state=0)).at(3)
    assert adjusted_rand_score(three.labels, truth // 2) == 1
    assert adjusted_rand_score(three.at(6).labels, truth) == 1


def test_a_level_at_the_wrong_count_is_trusted_less(five):
    assert five.at(9).trust < five.trust - 0.2


def test_a_split_of_a_cluster_without_parts_is_trusted_less_and_only_there(five):
    needless = five.split(0)
    assert needless.trust < five.trust - 0.1
    assert needless.confidence[five.labels == 0].mean() < 0.8
    assert needless.confidence[five.labels > 0] == pytest.approx(five.confidence[five.labels > 0])


def test_alternatives_differ_and_say_how():
    result = cass.cluster(load_wine(as_frame=True).data, 4)
    found = [result, *result.alternatives()]
    assert len(found) > 1
    for i, each in enumerate(found[1:], 1):
        assert max(adjusted_rand_score(each.labels, x.labels) for x in found[:i]) < 0.9
        assert each.trust == each.model.trust_
        assert each.model.n_clusters_ == 4
        assert "As an alternative, it moves" in repr(each)
        assert (each.refine().labels == each.labels).all()


def test_clear_clusters_have_no_alternatives(five):
    assert five.alternatives() == []


def test_answers_improve_the_digits_and_are_never_asked_twice(digits):
    result, _, truth = digits
    asked = set()
    for _ in range(6):
        pairs = {*map(tuple, result.questions(5))}
        assert len(pairs - asked) == 5
        asked |= pairs
        result = answered(result, truth, 5)
    assert all((result.labels[a] == result.labels[b]) == (truth[a] == truth[b]) for a, b in asked)
    before = adjusted_rand_score(truth, digits[0].labels)
    assert adjusted_rand_score(truth, result.labels) > before


def test_a_hinted_sample_takes_its_clump_along():
    X, clumps = blobs([(0, 0), (4, 4), (30, 0), (34, 4)])
    result = cass.cluster(X, 4, method=cass.CASS(views="affine", random_state=0)).at(2)
    assert adjusted_rand_score(result.labels, clumps // 2) == 1
    refined = result.refine(together=[(0, 80), (40, 120)], apart=[(0, 40)])
    assert adjusted_rand_score(refined.labels, clumps % 2) == 1


def test_wrong_answers_move_few_others(subspaces, five):
    first, second = (np.flatnonzero(subspaces[1] == label) for label in (0, 1))
    together, apart = [(first[0], second[0])], [(first[1], first[2])]
    refined = five.refine(together, apart)
    assert holds(refined.labels, together, apart)
    assert (refined.labels != five.labels).sum() <= 4


def test_hints_that_need_another_cluster_get_one(five):
    rows = [(five.labels == label).argmax() for label in range(3)]
    apart = [(rows[0], rows[1]), (rows[1], rows[2]), (rows[0], rows[2])]
    with pytest.warns(cass.ClusteringWarning, match="one more"):
        refined = five.at(2).refine(apart=apart)
    assert holds(refined.labels, [], apart)
    assert refined.model.n_clusters_ == 3


def test_a_merge_outlasts_later_hints_and_overrules_earlier_ones(five):
    a, b, c, d = [(five.labels == label).argmax() for label in range(4)]
    merged = five.refine(apart=[(a, b)]).merge([0, 1])
    assert (merged.refine(apart=[(c, d)]).labels == merged.labels).all()


def test_clusters_take_the_earlier_numbers_and_new_ones_are_named(tmp_path):
    X, truth = cass.make_subspaces(4, n_samples=[30, 30, 30, 90], noise=0.05, random_state=1)
    earlier = cass.CASS(3, random_state=0).fit(X[truth < 3][::-1])
    cass.save_model(earlier, tmp_path / "old.cass")
    old = cass.load_model(tmp_path / "old.cass")
    result = cass.cluster(X, 4, like=old)
    assert ((result.labels == 3) == (truth == 3)).all()
    assert (result.labels[truth < 3] == old.predict(X[truth < 3])).all()
    assert (result.model.predict(X) == result.labels).all()
    assert "cluster 3 is new" in repr(result)
    with pytest.warns(cass.ClusteringWarning, match="cluster 0 was 3"):
        cass.cluster(X[result.labels > 0], 3, like=result)
    stayed = result.labels != old.predict(X[truth < 3])[0]
    with pytest.warns(cass.ClusteringWarning, match=r"is new; the earlier cluster \d is gone"):
        cass.cluster(X[stayed], 3, like=old)
    with pytest.raises(ValueError, match="cannot place these samples"):
        cass.cluster(X[:, :5], 4, like=old)


def test_frames_come_back_in_their_own_library():
    wine = load_wine(as_frame=True).data.rename(index=lambda row: f"w{row}")
    wine = wine.rename(columns={"proline": "<b>proline"})
    result = cass.cluster(wine, 3)
    wine["cluster"] = result.labels
    assert result.table().index.equals(wine.index)
    assert list(result.table()) == ["cluster", "fit", "confidence"]
    row = result.describe().query("feature == '<b>proline' and difference == 'higher'").iloc[0]
    assert row["median"] == wine["<b>proline"][wine.cluster == row.cluster].median()
    assert "cluster" not in set(result.describe().feature)
    assert "&lt;b&gt;proline" in result._repr_html_()
    assert isinstance(cass.cluster(pl.DataFrame(wine.to_dict("list")), 3).table(), pl.DataFrame)


def _kinds():
    X, truth = cass.make_subspaces(3, n_samples=60, noise=0.05, random_state=0)
    rng = np.random.default_rng(0)
    words = np.array([[f"{topic}{letter}x" for letter in "abcdefgh"] for topic in "pqr"])
    texts = [" ".join(rng.choice(words[label], 7)) for label in truth]
    colours = np.array(["red", "green", "blue"])[truth]
    strays = np.vstack([X, rng.normal(size=(12, 30)), np.zeros((1, 30)), X[:5]])
    cube, pictures = X[np.argsort(truth)], load_digits().images[:180]
    return {
        "sparse": (sp.csr_matrix(X), {}),
        "gaps": (np.where(rng.random(X.shape) < 0.1, np.nan, X), {}),
        "sampled": (np.vstack([X, X[:30]]), {"max_samples": 120}),
        "outliers": (strays, {"outliers": "auto"}),
        "texts": (cass.Dataset(np.zeros((180, 0)), texts=texts), {}),
        "pictures": (pictures, {"views": cass.picture_views((8, 8))}),
        "cube": (cass.Dataset(cube, map_shape=(12, 15)), {"max_samples": 120}),
        "categories": (
            pd.DataFrame(blobs(np.eye(3) * 3, 60)[0])
            .assign(c=colours[np.argsort(truth)])
            .rename(columns=str),
            {},
        ),
        "one view": (X, {"whitening": None, "affinity": "symmetric", "n_candidates": None}),
    }


@pytest.mark.parametrize("kind", _kinds())
def test_every_step_gives_a_model_of_what_the_user_sees(kind, tmp_path):
    data, parameters = _kinds()[kind]
    with warnings.catch_warnings(action="ignore"):
        first = cass.cluster(data, 3, method=cass.CASS(random_state=0, **parameters))
        X = first._samples.encoded.data
    placed = first.labels >= 0
    rows = np.flatnonzero(placed)
    together, apart = [rows[[1, -1]], rows[[5, 70]]], [rows[[2, 3]]]
    refined = first.refine(together, apart)
    assert holds(refined.labels, together, apart)
    assert is_nested(first.at(5).labels, first.labels)
    assert placed[first.questions(8)].all()
    steps = [first.merge([0, 2]), first.split(1), first.at(2), refined, *first.alternatives()[:1]]
    for result in steps:
        assert ((result.labels >= 0) == placed).all()
        assert (result.model.labels_ == result.labels).all()
        assert (result.confidence[placed] > 0).all()
        cass.save_model(result.model, tmp_path / "model.cass")
        with warnings.catch_warnings(action="ignore"):
            predicted = cass.load_model(tmp_path / "model.cass").predict(X)
        assert (predicted == result.labels).mean() > 0.85
    assert len(refined.table()) == len(placed)
    assert "3 clusters" in repr(refined)


def test_hints_can_part_copies_and_take_in_outliers_but_not_empty_rows():
    data, parameters = _kinds()["outliers"]
    with warnings.catch_warnings(action="ignore"):
        result = cass.cluster(data, 3, method=cass.CASS(random_state=0, **parameters))
    assert (result.labels[180:182] == -1).all()
    refined = result.refine([(180, 7)], [(0, 193), (181, 8)])
    assert holds(refined.labels, [(180, 7)], [(0, 193)])
    assert refined.model.labels_[181] == -1
    with pytest.raises(ValueError, match="Row 192 is empty"):
        result.refine([(192, 0)])


def test_the_report_offers_the_levels(five, tmp_path):
    five.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "2 clusters" in page
    assert "10 clusters" in page
