import numpy as np
import pandas as pd
import pytest

IDS = np.random.default_rng(1).integers(10**6, 10**7, 12)


def test_a_long_id_without_a_header_is_left_out(read, counts):
    content = pd.DataFrame(counts, IDS).assign(kind=[2, 4] * 6).to_csv(header=False)
    dataset = read(content, truth="12")
    np.testing.assert_array_equal(dataset.data, counts)
    assert "`column 1` (it looks like an id; --keep 1 uses it)" in dataset.description
    assert read(content, keep=["1"]).data[:, 0].tolist() == IDS.tolist()
    assert "--ignore 12 " in read(content).description


def test_large_numbers_among_large_numbers_are_features(read, counts):
    assert read(pd.DataFrame(counts * 10**5, IDS).to_csv(header=False)).data.shape == (12, 11)


def test_large_numbers_under_an_unknown_heading_are_pointed_out(read, counts):
    content = pd.DataFrame(counts, pd.Index(IDS, name="Area"), list("abcdefghij")).to_csv()
    assert "`Area` is used as a feature, but may be an index" in read(content).description


@pytest.mark.parametrize("heading", ["Batch Code:", "Run", "Patient No.", "Sample code number"])
def test_codes_are_left_out(read, heading):
    dataset = read(f"a,{heading},b\n0.5,7,1.5\n2.5,9,0.5\n")
    assert dataset.feature_names == ["a", "b"]
    assert f"`{heading}`" in dataset.description


@pytest.mark.parametrize("pattern", ["{}.0", "X{}", "{} nm"])
def test_words_beside_a_scale_are_left_out(read, counts, pattern):
    frame = pd.DataFrame(counts, columns=[pattern.format(nm) for nm in range(680, 880, 20)])
    frame.insert(0, "Moisture", np.linspace(3.5, 9, 12))
    dataset = read(frame.assign(Fat=0.5).to_csv(index=False))
    np.testing.assert_array_equal(dataset.data, counts)
    assert "ignored: `Moisture`, `Fat`" in dataset.description


def test_words_beside_numbered_features_stay(read, counts):
    frame = pd.DataFrame(counts, columns=[f"V{i}" for i in range(10)]).assign(Amount=0.5)
    assert read(frame.to_csv(index=False)).data.shape == (12, 11)
