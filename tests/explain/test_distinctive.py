import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from cass.explain import distinctive, sampling
from cass.explain.distinctive import distinctive_features

LABELS = np.repeat([0, 1, 2], 200)
NAMES = [f"f{j}" for j in range(40)]


@pytest.fixture
def noise():
    return np.random.default_rng(0).normal(size=(600, 40))


def found(data, labels=LABELS, **options):
    features = distinctive_features(data, labels, NAMES, **options)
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
    top = distinctive_features(noise + 1e8, LABELS, NAMES)[0][0]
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


def test_a_perfect_marker_has_a_finite_effect(noise):
    noise[:, 0] = LABELS == 0
    assert distinctive_features(noise, LABELS, NAMES)[0][0].effect == pytest.approx(100)


def test_a_common_word_beats_a_rare_one_and_is_higher_not_wider():
    rates = np.full((600, 40), 0.05)
    rates[:200, 1], rates[:, 2], rates[:200, 2], rates[200:, 3] = 0.5, 0, 0.1, 3
    counts = sparse.csr_array(np.random.default_rng(0).poisson(rates))
    assert found(counts)[0] == [("f3", "lower"), ("f1", "higher"), ("f2", "higher")]
    assert found(counts, are_words=True)[0][:2] == [("f1", "higher"), ("f2", "higher")]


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
    features = distinctive_features(data, labels, names)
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
