import json

import numpy as np
import pandas as pd
import pytest

from cass.read import load_samples

VALUES = np.random.default_rng(0).random((6, 3)).round(3)
LABELS = [1, 1, 2, 2, 1, 2]
FRAME = pd.DataFrame(VALUES, columns=list("abc"))


def layout_of(dataset):
    return json.loads(json.dumps(dataset.layout))


@pytest.mark.parametrize("heading", ["label", "Class", "y", "true_label", "SampleID", "Unnamed: 0"])
def test_an_id_or_label_column_is_no_feature(read, heading):
    dataset = read(FRAME.assign(**{heading: LABELS}).to_csv(index=False))
    np.testing.assert_array_equal(dataset.data, VALUES)
    assert f"`{heading}`" in dataset.description
    assert dataset.truth is None


def test_a_first_column_that_counts_is_ignored_unless_kept(read):
    content = FRAME.rename_axis("n").to_csv()
    assert read(content).description == "6 samples × 3 features from data.csv; ignored: `n`"
    assert read(content, keep=["n"], ignore=["B", "4"]).feature_names == ["n", "a"]


def test_coordinates_are_features(read):
    assert read("x,y\n1,0\n2,1\n1,1\n5,0\n").feature_names == ["x", "y"]


def test_without_a_header_a_count_is_left_out_and_labels_are_pointed_out(read):
    content = FRAME.assign(label=LABELS).to_csv(header=False)
    dataset = read(content)
    assert dataset.data.shape == (6, 4)
    assert "--keep 1 " in dataset.description
    assert "--ignore 5 " in dataset.description
    dataset = read(content, ignore=["1"], truth="5")
    np.testing.assert_array_equal(dataset.data, VALUES)
    assert dataset.truth.tolist() == LABELS


def test_names_are_carried_as_they_are(read):
    content = "site,who,a\nn,=1+1,1\nn,<script>,2\nn,NA,3\n"
    assert read(content).sample_names == ["=1+1", "<script>", "NA"]
    assert read(content).description.endswith("names from `who`; ignored: `site`")
    assert read(content, names="site").sample_names == ["n"] * 3


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.0", "", "-1", "2"], [1, None, None, 2]),
        (["cat", "", "?", "7"], ["cat", None, None, "7"]),
    ],
)
def test_partial_labels(read, cells, expected):
    content = "a,kind\n" + "".join(f"0.5,{cell}\n" for cell in cells)
    assert read(content, truth="kind", partial_truth=True).truth.tolist() == expected
    with pytest.raises(ValueError, match=r"no label for .* the first is number 2"):
        read(content, truth="kind")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0\n1\n1\n", [0, 1, 1]),
        ("0 1 2\n", [0, 1, 2]),
        ("kind\n0\n1\n1\n", [0, 1, 1]),
        (",0\n0,5\n1,6\n2,5\n", [5, 6, 5]),
        ("cat\ndog\nperson\n", ["cat", "dog", "person"]),
        ("animal\ncat\ndog\ncat\n", ["cat", "dog", "cat"]),
        ("name,label\nw,cat\nu,dog\nv,eel\n", ["dog", "eel", "cat"]),
        ("name,cluster,fit\nw,0,0.5\nu,1,0.5\nv,2,0.5\n", [1, 2, 0]),
    ],
)
def test_truth_from_another_file(read, save, content, expected):
    dataset = read("name,a\nu,1.5\nv,2.5\nw,0.5\n", truth=save(content, "truth.txt"))
    assert dataset.truth.tolist() == expected


def test_a_wrong_truth_is_named(read, save):
    content = FRAME.to_csv(index=False)
    with pytest.raises(ValueError, match=r"`kind`: no such file. Its columns are `a`, `b`, `c`"):
        read(content, truth="kind")
    with pytest.raises(ValueError, match="has 2 labels, but there are 6 samples"):
        read(content, truth=save("1\n2\n", "truth.txt"))
    with pytest.raises(ValueError, match="whole numbers or text"):
        read(content, truth="a")


def test_spectra_in_columns(read):
    content = "Wavelength (nm);u;v\nlabel;cat;dog\n400;1,5;2\n410;3;4,5\n"
    dataset = read(content, transpose=True, truth="label")
    assert dataset.data.tolist() == [[1.5, 3], [2, 4.5]]
    assert (dataset.sample_names, dataset.feature_names) == (["u", "v"], ["400", "410"])
    assert dataset.truth.tolist() == ["cat", "dog"]
    with pytest.raises(ValueError, match="column 3, row `410`: `x`"):
        read("nm,u,v\n400,1,2\n410,3,x\n420,5,6\n", transpose=True)


@pytest.mark.parametrize("named", [False, True])
def test_the_length_of_the_truth_settles_the_orientation(read, save, named):
    truth = save("\n".join(map(str, LABELS)), "truth.txt")
    dataset = read(FRAME.T.to_csv(index=named, header=named), truth=truth)
    np.testing.assert_array_equal(dataset.data, VALUES)
    assert ", transposed" in dataset.description


def test_like_matches_columns_by_name(read):
    like = layout_of(read("a,b,label\n1,2,0\n3,4,1\n"))
    dataset = read("B,extra,A\n20,5,10\n", like=like)
    assert dataset.data.tolist() == [[10, 20]]
    assert "ignored: `extra`" in dataset.description
    with pytest.raises(ValueError, match=r"lacks 1 column .*`b`. It has `bb` instead"):
        read("a,bb\n1,2\n", like=like)
    with pytest.raises(ValueError, match="has 4 features, but the model needs 2"):
        read("5,2,3,1\n", like=like)


def test_like_knows_a_header_of_numbers_in_any_order(read):
    like = layout_of(read("400,410,420\n0.5,0.2,0.4\n"))
    assert read("420,400,410\n3,1,2\n", like=like).data.tolist() == [[1, 2, 3]]


def test_like_repeats_positions_and_transposition(read):
    like = layout_of(read("7,1.5,2.5\n8,3.5,0.5\n", truth="1"))
    assert read("7,5,6\n", like=like).data.tolist() == [[5, 6]]
    assert read("5,6\n", like=like).data.tolist() == [[5, 6]]
    like = layout_of(read("band,u,v\nred,1,2\nblue,3,4\n", transpose=True))
    assert read("band,w\nblue,6\nred,5\n", like=like).data.tolist() == [[5, 6]]
    assert read("blue,red\n6,5\n", like=like).data.tolist() == [[5, 6]]


def test_mnist_label_column(data_dir):
    dataset = load_samples(data_dir / "mnist" / "train_first50_per_digit.csv")
    assert dataset.data.shape == (500, 784)
    assert dataset.description.endswith("ignored: `label`")
