import io

import pytest
from sklearn.datasets import dump_svmlight_file


@pytest.mark.parametrize(
    "content",
    ["+1 1:5 3:2.5\n-1 2:1e1\n", "# by hand\n1 qid:7 0:5 2:2.5 # first\n-1 qid:7 1:10 \n"],
    ids=["from 1", "from 0"],
)
def test_it_stays_sparse_and_its_labels_are_a_truth(read, content):
    dataset = read(content, truth="label")
    assert dataset.data.toarray().tolist() == [[5, 0, 2.5], [0, 10, 0]]
    assert dataset.truth.tolist() == [1, -1]


def test_several_labels_make_one_class(read):
    assert read("1,2 1:5\n3 2:1\n", truth="label").truth.tolist() == ["1,2", "3"]


def test_a_new_file_takes_the_indices_of_the_model(read, layout_of):
    like = layout_of(read("1 0:5 2:2\n"))
    assert read("1 1:7\n", like=like).data.toarray().tolist() == [[0, 7, 0]]
    dataset = read("1 1:7 9:1\n", like=like)
    assert dataset.data.shape == (1, 3)
    assert "ignored: 1 value" in dataset.description


def test_times_of_day_are_no_indices(read):
    assert read("1 12:30 4.5\n2 13:00 5.5\n").data.tolist() == [[1, 4.5], [2, 5.5]]


def test_an_index_beyond_memory_is_refused(read, little_memory):
    with pytest.raises(MemoryError, match="needs about"):
        read("1 1:5 2000000000:1\n")


@pytest.mark.parametrize("zero_based", [True, False])
def test_a_stated_first_index_keeps_a_first_column_of_zeros(read, counts, zero_based):
    counts[:, 0] = 0
    file = io.BytesIO()
    dump_svmlight_file(counts, [0, 1] * 6, file, zero_based=zero_based, comment="trees")
    assert read(file.getvalue()).data.toarray().tolist() == counts.tolist()
