import gzip

import numpy as np
import pytest

SERIES = """!Series_title\t"Three "livers" and a heart"
!Series_sample_id\t"GSM1 GSM2 GSM3 "

!Sample_title\t"first, 5'11""\t"second"\t"third"
!Sample_characteristics_ch1\t"age: 30"\t"tissue: heart"\t"age: 41"
!Sample_characteristics_ch1\t"tissue: liver"\t""\t"tissue: liver"
!series_matrix_table_begin
"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"
7892501\t1.5\t2\t3
"AFFX-name"\t4\tnull\t6
!series_matrix_table_end
"""


@pytest.mark.parametrize("options", [{}, {"transpose": True}])
def test_samples_lie_in_columns_and_their_facts_are_the_truth(read, options):
    dataset = read(gzip.compress(SERIES.encode()), truth="tissue", **options)
    np.testing.assert_array_equal(dataset.data, [[1.5, 4], [2, np.nan], [3, 6]])
    assert dataset.sample_names == ["GSM1", "GSM2", "GSM3"]
    assert dataset.feature_names == ["7892501", "AFFX-name"]
    assert dataset.truth.tolist() == ["liver", "heart", "liver"]


def test_spaces_at_the_ends_of_lines_make_no_other_class(read):
    dataset = read(SERIES.replace("\n", "  \n"), truth="tissue")
    assert dataset.truth.tolist() == ["liver", "heart", "liver"]


def test_options_name_samples_and_facts(read):
    dataset = read(SERIES, ignore=["GSM1"], names="title", truth="age")
    assert dataset.sample_names == ["second", "third"]
    assert dataset.truth.tolist() == [None, 41]


def test_a_series_without_values_or_without_its_end(read):
    with pytest.raises(ValueError, match=r"no values.*supplementary files"):
        read(SERIES[: SERIES.index("7892501")] + "!series_matrix_table_end\n")
    with pytest.raises(ValueError, match=r"cut short.*table_end"):
        read(SERIES[: SERIES.index('"AFFX')])
