import numpy as np
import pytest

from cass import Dataset
from cass.explore.sheet import read_hints


def test_a_row_number_with_a_mark_for_thousands_is_never_a_small_one(tmp_path):
    path, dataset = tmp_path / "pairs.csv", Dataset(np.zeros((3000, 2)))
    path.write_text('first,second,same\n"2,000",5.0,yes\n')
    assert read_hints(path, dataset) == ([[2000, 5]], [])
    path.write_text("first;second;same\n2.000;5;yes\n")
    with pytest.raises(ValueError, match=r"row 2, column `first`: `2\.000`"):
        read_hints(path, dataset)
