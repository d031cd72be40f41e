import numpy as np
import pandas as pd
import pytest

from cass.read import load_samples

VALUES = np.random.default_rng(0).random((6, 3)).round(3)
LABELS = [1, 1, 2, 2, 1, 2]
FRAME = pd.DataFrame(VALUES, columns=list("abc"))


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


def test_like_matches_columns_by_name(read, layout_of):
    like = layout_of(read("a,b,label\n1,2,0\n3,4,1\n"))
    dataset = read("B,extra,A\n20,5,10\n", like=like)
    assert dataset.data.tolist() == [[10, 20]]
    assert "ignored: `extra`" in dataset.description
    with pytest.raises(ValueError, match=r"lacks 1 column .*`b`. It has `bb` instead"):
        read("a,bb\n1,2\n", like=like)
    with pytest.raises(ValueError, match="has 4 features, but the model needs 2"):
        read("5,2,3,1\n", like=like)


def test_like_knows_a_header_of_numbers_in_any_order(read, layout_of):
    like = layout_of(read("400,410,420\n0.5,0.2,0.4\n"))
    assert read("420,400,410\n3,1,2\n", like=like).data.tolist() == [[1, 2, 3]]


def test_like_repeats_positions_and_transposition(read, layout_of):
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


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a\tb\n1,234\t5\n2,500\t7\n", {"decimal": ","}),
        ("a;b\n1.234;5\n2.500;7\n", {"decimal": ","}),
        ("a:b\n1:2\n3:4\n", {"delimiter": ":"}),
        ("1,5\n2,5\n", {"delimiter": "tab"}),
        ("ł,b\n1,2\n".encode("cp1250"), {"encoding": "cp1250"}),
        ("0,1,2\n5,3,1\n2,2,4\n", {"header": False}),
        ("g,7,3\n1,2,5\n2,6,4\n3,1,1\n", {"header": True, "transpose": True, "names": "g"}),
        ("g,size,u,v\nx,90,1,2\ny,80,3,4\n", {"transpose": True, "ignore": ["size"]}),
        ("site,who,a\nn,u,1\nn,v,2\n", {"names": "site"}),
    ],
)
def test_like_reads_the_first_file_again_without_its_options(read, layout_of, content, options):
    first = read(content, **options)
    again = read(content, like=layout_of(first))
    np.testing.assert_array_equal(again.data, first.data)
    assert (again.sample_names, again.feature_names) == (first.sample_names, first.feature_names)


def test_remembered_options_give_way_to_a_file_that_shows_its_own(read, layout_of):
    options = {"decimal": ",", "delimiter": ";", "encoding": "cp1250"}
    like = layout_of(read("ł;b\n1,5;2\n".encode("cp1250"), **options))
    assert read("ł,b\n1.125,2\n", like=like).data.tolist() == [[1.125, 2]]


def test_like_knows_a_heading_that_was_escaped_for_spreadsheets(read, layout_of):
    like = layout_of(read("-log(p),=b\n1,2\n"))
    assert read("'=b,'-log(p)\n2,1\n", like=like).data.tolist() == [[1, 2]]


def test_flat_rows_may_be_pictures(read, layout_of):
    content = "5,2,9,4,1,6\n3,8,1,0,7,2\n"
    dataset = read(content, image_shape="2x3")
    assert dataset.image_shape == read(content, like=layout_of(dataset)).image_shape == (2, 3)
    assert read(content, image_shape=(1, 2, 3)).image_shape == (1, 2, 3)
    with pytest.raises(ValueError, match=r"2x2 has 4 values.*2 samples × 6 features"):
        read(content, image_shape="2x2")
    with pytest.raises(ValueError, match="HEIGHTxWIDTH"):
        read(content, image_shape="6")
