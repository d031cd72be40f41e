import pytest

from cass import clustering_accuracy


@pytest.mark.parametrize(
    ("truth", "labels", "expected"),
    [
        (["a", "a", "b", "b"], [1, 1, 0, 0], 1),
        ([0, 0, 0, 0], [0, 0, 1, 1], 0.5),  # Two clusters may not share one class.
        ([0, 0, 1, 1], [0, 0, -1, -1], 0.5),
        ([0, 0, -1, -1], [5, 5, -1, 7], 0.75),
        ([0, 1], [-1, -1], 0),
    ],
)
def test_one_to_one_matching(truth, labels, expected):
    assert clustering_accuracy(truth, labels) == expected


def test_lengths_must_agree():
    with pytest.raises(ValueError, match=r"\(2,\) and \(3,\)"):
        clustering_accuracy([0, 1], [0, 1, 1])
