import io

import numpy as np
import pandas as pd
import pytest

VALUES = np.random.default_rng(0).random((6, 4)).round(3)
BODY = pd.DataFrame(VALUES).to_csv(index=False, header=False)


@pytest.mark.parametrize(
    "content",
    [
        BODY,
        "1,2,3\n4,5,6\n7,8,9\n",
        "0,1,2\n3,4,5\n6,7,8\n",
        "0,1\n1,0\n0,1\n1,1\n",
        "1,0,0\n0,1,0\n0,0,1\n",
        "0,0,0\n1.5,2.5,3.5\n2.5,1.5,0.5\n",
        "0.1,0.2,0.3\n0.5,0.1,0.4\n0.9,0.3,0.2\n",
        ",,3\n4,5,6\n9,8,7\n",
        "1.5\n2.5\n",
        "3,1,2\n",
    ],
)
def test_without_a_header_every_row_and_column_is_kept(read, content):
    dataset = read(content)
    expected = np.genfromtxt(io.StringIO(content), delimiter=",", ndmin=2)
    np.testing.assert_array_equal(dataset.data, expected)
    assert dataset.feature_names is None


@pytest.mark.parametrize(
    "header", ["0,1,2,3", "1,2,3,4", "400,410,420,430", "4000.5,3998.6,3991.2,3980.1"]
)
def test_a_header_of_numbers_is_no_sample(read, header):
    dataset = read(f"{header}\n{BODY}")
    np.testing.assert_array_equal(dataset.data, VALUES)
    assert dataset.feature_names == header.split(",")
    assert "row 1 is the header (--no-header" in dataset.description
    assert len(read(f"{header}\n{BODY}", header=False).data) == 7


def test_a_long_header_of_numbers_within_the_range_of_the_data(read):
    pixels = np.random.default_rng(0).integers(256, size=(5, 20))
    np.testing.assert_array_equal(read(pd.DataFrame(pixels).to_csv(index=False)).data, pixels)


def test_wavelengths_beside_names_and_labels(read):
    dataset = read("sample,class,400,410\na,1,500,300\nb,2,350,450\n", truth="class")
    assert dataset.data.tolist() == [[500, 300], [350, 450]]
    assert dataset.feature_names == ["400", "410"]


def test_a_row_that_may_be_either_needs_an_option(read):
    content = "0,1,2\n5,3,1\n2,2,4\n"
    with pytest.raises(ValueError, match="--header or --no-header"):
        read(content)
    assert read(content, header=True).data.tolist() == [[5, 3, 1], [2, 2, 4]]
    assert len(read(content, header=False).data) == 3


@pytest.mark.parametrize("columns", [None, list("abcd")])
@pytest.mark.parametrize("index", [None, [9, 3, 7, 1, 0, 4], list("uvwxyz")])
def test_the_unnamed_index_of_pandas(read, columns, index):
    dataset = read(pd.DataFrame(VALUES, index, columns).to_csv())
    np.testing.assert_array_equal(dataset.data, VALUES)
    assert dataset.sample_names == (index and list(map(str, index)))


@pytest.mark.parametrize("header", ['"V1" "V2"', '"400" "410"'])
@pytest.mark.parametrize("names", ["123", "abc"])
def test_the_short_header_of_r(read, header, names):
    dataset = read('{}\n"{}" 1.5 2\n"{}" 3 1\n"{}" 5 6\n'.format(header, *names))
    assert dataset.data.tolist() == [[1.5, 2], [3, 1], [5, 6]]
    assert dataset.feature_names == header.replace('"', "").split()


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_the_commented_header_of_numpy(read, delimiter):
    text = io.StringIO()
    np.savetxt(text, VALUES, delimiter=delimiter, header=delimiter.join("abcd"))
    dataset = read(text.getvalue())
    np.testing.assert_array_equal(dataset.data, VALUES)
    assert dataset.feature_names == list("abcd")


@pytest.mark.parametrize("title", ["Three word title", "# 3 runs", "Title" + "\nkey value" * 20])
def test_a_title_costs_no_row_or_column(read, title):
    dataset = read(f"{title}\n{BODY.replace(',', ' ')}")
    np.testing.assert_array_equal(dataset.data, VALUES)
    assert "above the data" in dataset.description


def spectra(counts):
    return "".join(f"s{i};{';'.join(map(str, row))}\n" for i, row in enumerate(counts))


@pytest.mark.parametrize(
    "first", [[f"{1e7 / nm:.2f}" for nm in range(680, 880, 20)], [f"b{i}" for i in range(10)]]
)
def test_a_second_scale_is_no_sample(read, counts, first):
    second = [f"{nm:.2E}" for nm in range(680, 880, 20)]
    dataset = read(f"Unit;{';'.join(first)}\nOther unit;{';'.join(second)}\n{spectra(counts)}")
    np.testing.assert_array_equal(dataset.data, counts)
    assert "row 2 is a further header" in dataset.description


def test_a_first_sample_that_happens_to_be_sorted_stays(read, counts):
    counts[0] = [0, 1, 3, 8, 9, 20, 24, 50, 51, 80]
    np.testing.assert_array_equal(
        read(f"name;{';'.join('abcdefghij')}\n{spectra(counts)}").data, counts
    )


def test_words_above_columns_of_flags_make_a_header(read, counts):
    rows = [f"p{i},{a},{'AP'[i % 2]},{b},{'PA'[i % 2]}" for i, (a, b) in enumerate(counts[:, :2])]
    dataset = read("\n".join(["Accession,39,call,12,call", *rows]), transpose=True)
    np.testing.assert_array_equal(dataset.data, counts[:, :2].T)
    assert dataset.sample_names == ["39", "12"]


def test_the_several_headers_of_pandas(read):
    columns = pd.MultiIndex.from_product([["a", "b"], ["u", "v"]])
    content = pd.DataFrame(VALUES, pd.Index(list("klmnop"), name="who"), columns).to_csv()
    np.testing.assert_array_equal(read(content).data, VALUES)


def test_rising_rows_with_gaps_are_all_samples(read):
    rows = np.outer([1, 2.5, 0.5], np.arange(1.0, 10))
    rows[1, 4] = rows[2, 6] = np.nan
    content = pd.DataFrame(rows).to_csv(header=False, index=False, sep=" ", na_rep="NA")
    np.testing.assert_array_equal(read(content).data, rows)
