import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cass.read import load_samples

HEADER = """% A comment, with 'marks'
@RELATION 'some woods'
@ATTRIBUTE 'ring width' REAL
@attribute knots\tinteger [0,9]
@attribute note string
@attribute grade{1, 2,'3'} % Graded by eye
@data
"""


def test_only_numeric_attributes_are_features(read):
    dataset = read(HEADER + "1.5, 2, 'it\\'s 5%, dry', 1 % One\n\n?,0,\"b\",'3',{0.5}\n4 5 c ?\n")
    np.testing.assert_array_equal(dataset.data, [[1.5, 2], [np.nan, 0], [4, 5]])
    assert dataset.feature_names == ["ring width", "knots"]
    assert dataset.sample_names == ["it's 5%, dry", "b", "c"]
    assert "ignored: `grade`" in dataset.description


def test_a_nominal_attribute_may_be_the_truth_or_be_kept(read):
    content = HEADER + "1,2,a,1\n3,4,b,?\n"
    assert read(content, truth="grade").truth.tolist() == [1, None]
    assert read(content, keep=["grade"]).data.shape == (2, 3)


def test_sparse_rows_stay_sparse_and_an_absent_class_is_the_first(read):
    dataset = read(HEADER + "{0 1.5, 2 'a, b', 3 2}\n{}\n{1 ?, 3 '3'}, {2}\n", truth="grade")
    np.testing.assert_array_equal(dataset.data.toarray(), [[1.5, 0], [0, 0], [0, np.nan]])
    assert dataset.truth.tolist() == [2, 1, 3]


@pytest.mark.parametrize("rows", ["0,1,0\n1,0,1\n", "{1 1}\n{0 1, 2 1}\n"])
def test_without_numeric_attributes_nominal_numbers_serve(read, rows):
    header = "".join(f"@attribute {name} {{0,1}}\n" for name in ("cat", "dog", "class"))
    assert read(f"@relation r\n{header}@data\n{rows}").feature_names == ["cat", "dog"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "1,2,a,1\n3,4", "line 9 has 2 values for 4 attributes"),
        (HEADER + "1,2,a,1\n3,x,b,2\n5,6,c,1\n", "row 9, column `knots`: `x`"),
        (HEADER + "{0 1}\n{0 2, 1", "line 9 is no list"),
        (HEADER + "{4 1}", "line 8 is no list"),
        (HEADER.replace("@data", ""), "no line @data"),
        (HEADER.replace("string", "relational"), "declares `note` as `relational`"),
    ],
)
def test_errors_name_the_line(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@settings(max_examples=60, derandomize=True, database=None, deadline=None)
@given(
    rows=st.lists(
        st.tuples(st.floats(-1e9, 1e9), st.text("aé ,%{}'\"\\@?", max_size=6).map("s{}z".format)),
        min_size=1,
        max_size=5,
    ),
    mark=st.sampled_from("'\""),
    pattern=st.sampled_from(["{},{}", "{} , {} % a comment", "{{0 {}, 1 {}}}"]),
)
def test_any_rows_read_back_equal(tmp_path_factory, rows, mark, pattern):
    def quoted(text):
        return mark + text.replace("\\", "\\\\").replace(mark, f"\\{mark}") + mark

    lines = ["@relation r", "@attribute a numeric", "@attribute b string", "@data"]
    lines += [pattern.format(number, quoted(text)) for number, text in rows]
    path = tmp_path_factory.getbasetemp() / "rows.arff"
    path.write_text("\n".join(lines), encoding="utf-8")
    dataset = load_samples(path, names="b")
    assert list(zip(dataset.data.sum(axis=1), dataset.sample_names, strict=True)) == rows
