import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cass.read import load_samples

WORDS = ["the", '"', "#", ",", "1990", "NA", "name", ". . .", "%", "größe", "'s", "total"]


def lines(words, vectors, end=""):
    rows = (" ".join([word, *map(str, row)]) for word, row in zip(words, vectors, strict=True))
    return "".join(f"{row}{end}\n" for row in rows)


@pytest.mark.parametrize(("first", "end"), [("", ""), ("12 10\n", " ")], ids=["GloVe", "word2vec"])
def test_any_word_is_a_name(read, counts, first, end):
    dataset = read(first + lines(WORDS, counts, end))
    np.testing.assert_array_equal(dataset.data, counts)
    assert dataset.sample_names == WORDS


def test_the_nodes_of_a_graph_have_numbers_for_words(read):
    assert read("2 3\n34 0.5 -1 2\n7 1.5 3 0\n  \n").sample_names == ["34", "7"]


def test_missing_lines_are_noticed(read, counts):
    with pytest.raises(ValueError, match="announces 20 words, but it has 12"):
        read("20 10\n" + lines(WORDS, counts))


def test_spectra_below_their_wavelengths_are_no_word_vectors(read, counts):
    dataset = read(lines(["Spectrum", *"abcdefghijkl"], [range(400, 410), *counts]))
    np.testing.assert_array_equal(dataset.data, counts)


@settings(max_examples=60, derandomize=True, database=None, deadline=None)
@given(
    words=st.lists(st.text("aé\"'#,;|%0.-", min_size=1, max_size=4), max_size=5),
    width=st.integers(2, 9),
)
def test_any_words_read_back_equal(tmp_path_factory, words, width):
    words = ["the", *words]
    vectors = np.random.default_rng(0).normal(size=(len(words), width))
    path = tmp_path_factory.getbasetemp() / "vectors.txt"
    path.write_text(f"{len(words)} {width}\n{lines(words, vectors)}", encoding="utf-8")
    dataset = load_samples(path)
    assert (dataset.sample_names, dataset.data.tolist()) == (words, vectors.tolist())
