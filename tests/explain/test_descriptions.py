import tracemalloc

import numpy as np
import polars as pl
import pytest
from scipy import sparse

from cass import Dataset
from cass.explain import distinctive, sampling
from cass.explain.descriptions import describe

LABELS = np.repeat([0, 1, 2], 200)
NAMES = [f"f{j}" for j in range(40)]


@pytest.fixture
def noise():
    return np.random.default_rng(0).normal(size=(600, 40))


def described(data, labels=LABELS, names=NAMES):
    return describe(Dataset(data, feature_names=names), labels)


def found(data, labels=LABELS):
    features = described(data, labels).clusters
    return [[(each.name, each.difference) for each in cluster] for cluster in features]


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_a_mean_or_a_spread_sets_a_cluster_apart_in_any_units(noise, kind):
    noise[:200, 3] += 2
    noise[:200, 4] -= 1
    noise[200:400, 7] *= 4
    noise[400:, 9] *= 0.01
    first, second, third = found(kind(noise * np.logspace(-6, 6, 40)))
    assert first[:2] == [("f3", "higher"), ("f4", "lower")]
    assert ("f7", "wider") in second[:2]
    assert third[0] == ("f9", "narrower")


def test_the_effect_is_cohens_d_against_all_the_other_clusters(noise):
    noise[:200, 0] += 2
    noise[200:400, 0] -= 1
    own, others = noise[:200, 0], noise[200:, 0]
    expected = (own.mean() - others.mean()) / np.sqrt((own.var() + others.var()) / 2)
    top = described(noise + 1e8).clusters[0][0]
    assert top.effect == pytest.approx(expected)


def test_noise_is_seldom_listed_and_constant_or_empty_columns_never(noise):
    noise[:, 0], noise[:, 1], noise[:, 2], noise[:200, 3] = 0, 0.1, np.nan, np.nan
    shuffles = (np.random.default_rng(seed).permutation(LABELS) for seed in range(100))
    lists = [features for labels in shuffles for features in found(noise, labels)]
    assert np.mean([bool(features) for features in lists]) < 1.5 * distinctive.FALSE_ALARMS
    assert not {name for features in found(noise) for name, _ in features} & set(NAMES[:4])
    assert found(noise, np.zeros(600, dtype=int)) == [[]]


def test_missing_values_and_unplaced_samples_are_left_out(noise):
    noise[:200, 5] += 3
    noise[::3, 5] = np.nan
    noise[:20, 6] = 1e6
    assert found(noise, np.where(np.arange(600) < 20, -1, LABELS))[0] == [("f5", "higher")]


def test_a_perfect_marker_has_a_finite_effect_and_is_told_by_its_share(noise):
    noise[:, 0] = LABELS == 0
    marker = described(noise).clusters[0][0]
    assert marker.effect == pytest.approx(100)
    assert marker.text == "f0 is 1: 100 % against 0 %"


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_counts_list_only_raised_features_and_common_ones_first(kind):
    rates = np.full((600, 40), 0.3)
    rates[:200, 1], rates[:, 2], rates[:200, 2], rates[200:, 3] = 2, 0, 0.2, 1.5
    counts = np.random.default_rng(0).poisson(rates).astype(float)
    assert found(kind(counts))[0] == [("f1", "higher"), ("f2", "higher")]
    own, rest = (100 * np.mean(side[:, 1] > 0) for side in (counts[:200], counts[200:]))
    line = described(kind(counts)).lines(1)[0]
    assert line == f"f1 present: {own:.0f} % against {rest:.0f} %"


def test_a_cluster_that_was_counted_more_deeply_does_not_raise_every_gene():
    rates = np.full((600, 40), 0.5)
    rates[:200] *= 4
    rates[:200, 7] *= 3
    assert found(np.random.default_rng(0).poisson(rates))[0] == [("f7", "higher")]


def test_scaled_genes_are_listed_where_they_are_raised():
    genes = np.random.default_rng(0).normal(size=(600, 300))
    genes[:200, :20] -= 3
    genes[:200, 25] += 1
    (marker,) = describe(Dataset(genes), LABELS).clusters[0]
    assert marker.name == "feature 26"


def test_texts_are_described_by_their_words():
    texts = ["late parcel", "parcel lost", "refund money", "money back", ""] * 20
    words = describe(Dataset(np.empty((100, 0)), texts=texts), np.tile([0, 0, 1, 1, -1], 20))
    assert words.lines() == ["parcel, late, lost", "money, refund"]


def test_a_table_is_described_in_its_own_units_and_categories():
    mass = np.r_[np.linspace(5000, 6000, 201), np.linspace(3000, 4000, 401)]
    island = ["Biscoe"] * 150 + ["Dream"] * 50 + [None] + ["Biscoe"] * 40 + ["Dream"] * 360 + [None]
    table = pl.DataFrame({"mass": mass, "island": island, "year": 2008.0, "tag": None})
    description = describe(Dataset(table), np.repeat([0, 1], [201, 401]))
    assert description.lines()[0] == (
        "mass higher: 5500 (5100 to 5900) against 3500 (3100 to 3900); "
        "island is Biscoe: 75 % against 10 %"
    )
    frame = description.frame().filter(cluster=0)
    assert frame.select("feature", "category", "median", "rest_median", "share").rows() == [
        ("mass", None, 5500, 3500, None),
        ("island", "Biscoe", None, None, 0.75),
        ("island", "Dream", None, None, 0.25),
    ]
    assert frame["text"][2] == "island is Dream: 25 % against 90 %"


def test_a_frame_of_numbers_is_described_as_its_array_is(noise):
    noise[:200, 3] += 2
    noise[::7, 3] = np.nan
    table = pl.DataFrame(noise, NAMES).fill_nan(None)
    assert describe(Dataset(table), LABELS).frame().equals(described(noise).frame())
    assert described(noise).clusters[0][0].own.median == np.nanmedian(noise[:200, 3])


@pytest.mark.parametrize(
    ("own", "rest", "text"),
    [
        (2009, 2007, "2009 against 2007"),
        (1e6 + 0.5, 1e6, "1,000,000.5 against 1,000,000"),
        (1234567, 0.012345, "1,234,567 against 0.0123"),
        (2.5e-9, -0.0, "2.5e-09 against 0"),
    ],
)
def test_figures_have_the_digits_that_tell_them_apart(own, rest, text):
    column = np.r_[[own] * 200, [rest] * 399, (own + rest) / 2]
    assert described(column[:, None], names=["x"]).lines()[0] == f"x higher: {text}"


def test_a_mean_that_the_medians_contradict_is_not_listed():
    column = np.r_[[1.0] * 185, [500] * 15, np.linspace(2, 3, 400)]
    assert ("x", "higher") not in [
        (each.name, each.difference) for each in described(column[:, None], names=["x"]).clusters[0]
    ]


def test_neighbouring_bands_are_one_range():
    spectra = 0.5 + 0.01 * np.random.default_rng(0).normal(size=(600, 100))
    spectra[:200, 10:21] += 0.2
    spectra[:200, 60:71] -= 0.1
    spectra[:200, 15] = np.nan
    description = described(spectra, names=[f"{400 + 10 * j} nm" for j in range(100)])
    peak, dip = description.clusters[0]
    assert peak.text.startswith("500 to 600 nm higher: 0.7 (0.69")
    assert dip.text.startswith("1000 to 1100 nm lower: 0.4 (0.39")


@pytest.mark.parametrize("labels", [[0] * 6, [-1] * 6, [0, 0, 2, 2, -1, -1], range(6)])
@pytest.mark.parametrize(
    "dataset",
    [
        Dataset(np.ones((6, 3))),
        Dataset(np.zeros((6, 40)), map_shape=(2, 3)),
        Dataset(sparse.csr_array((6, 3))),
        Dataset(np.ones((6, 4)), image_shape=(2, 2)),
        Dataset(np.ones((6, 5, 2))),
        Dataset(np.empty((6, 0)), texts=[""] * 6),
        Dataset(pl.DataFrame({"a": ["x"] * 6, "b": pl.Series([None] * 6, dtype=pl.String)})),
    ],
)
def test_samples_that_do_not_differ_have_an_empty_description(dataset, labels):
    description = describe(dataset, np.array(labels))
    assert description.lines() == [""] * (max(labels) + 1)
    assert description.frame().shape == (0, 14)


def test_the_rest_is_weighted_by_size_when_only_a_sample_is_read(monkeypatch):
    labels = np.repeat([0, 1, 2, 3], [100, 5000, 100, 100])
    monkeypatch.setattr(sampling, "MAX_ROWS", 400)
    column = np.array([50.0, 1, 2, 3])[labels]
    assert described(column[:, None], labels, ["x"]).clusters[0][0].rest == (1, 1, 1)


def test_blocks_of_columns_change_nothing(noise, monkeypatch):
    noise[:200] += np.linspace(0, 2, 40)
    whole = found(noise)
    monkeypatch.setattr(distinctive, "_BLOCK_VALUES", 3 * 600)
    assert found(noise) == whole
    assert len(whole[0]) == 10


def test_sparse_data_are_not_made_dense():
    n, width = 20_000, 100_000  # 16 GB if dense
    labels = np.arange(n) % 2
    columns = np.where(labels == 0, 77_777, np.arange(n))
    data = sparse.csr_array((np.ones(n), (np.arange(n), columns)), (n, width))
    names = list(map(str, range(width)))
    tracemalloc.start()
    features = described(data, labels, names).clusters
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert features[0][0].name == "77777"
    assert peak < 100e6


def test_only_a_sample_of_large_data_is_read(noise, monkeypatch):
    class OnDisk:
        shape = noise.shape

        def __getitem__(self, rows):
            assert len(rows) == 150
            return noise[rows]

    noise[:200, 3] += 3
    monkeypatch.setattr(sampling, "MAX_ROWS", 150)
    assert found(OnDisk())[0][0] == ("f3", "higher")
