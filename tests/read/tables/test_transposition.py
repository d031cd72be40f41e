import numpy as np
import pytest

GENES = "gene,symbol,size,u,v\ng1,A,900,1,2\ng2,B,800,3,4\ng3,C,700,5,7\n"


@pytest.mark.parametrize("column", ["size", "SIZE", "3", "column 3"])
def test_options_name_the_columns_of_the_file(read, column):
    dataset = read(GENES, transpose=True, ignore=[column])
    assert dataset.data.tolist() == [[1, 3, 5], [2, 4, 7]]
    assert (dataset.sample_names, dataset.feature_names) == (["u", "v"], ["g1", "g2", "g3"])
    assert "ignored: `symbol`, `size`" in dataset.description


def test_options_may_also_name_its_rows(read):
    assert read(GENES, transpose=True, ignore=["size", "g2"]).data.tolist() == [[1, 5], [2, 7]]
    assert read("5,6\n1,2\n3,9\n", transpose=True, ignore=["row 2"]).data.tolist() == [
        [5, 3],
        [6, 9],
    ]


def test_a_mistyped_name_is_answered_with_the_columns_of_the_file(read):
    with pytest.raises(ValueError, match=r"no column `sise`\. Its columns are `gene`, `symbol`"):
        read(GENES, transpose=True, ignore=["sise"])


def test_another_column_may_name_the_features(read):
    assert read(GENES, transpose=True, names="symbol").feature_names == ["A", "B", "C"]


def test_the_table_of_featurecounts(read):
    rows = [
        '# Program:featureCounts v2.0.1; Command:"featureCounts" "-a" "genes.gtf"',
        "Geneid\tChr\tStart\tEnd\tStrand\tLength\tu.bam\tv.bam",
        "497097\t1\t3214482\t3216968\t-\t3634\t438\t300",
        "19888\t1;1\t4290846;4343507\t4293012;4350091\t-;-\t9747\t1\t0",
        "20671\t2\t4490928\t4492668\t+\t3130\t106\t182",
    ]
    dataset = read("\n".join(rows), transpose=True)
    assert dataset.data.tolist() == [[438, 1, 106], [300, 0, 182]]
    assert dataset.feature_names == ["497097", "19888", "20671"]
    assert "--transpose makes the columns the samples" in read("\n".join(rows)).description


@pytest.mark.parametrize(
    ("truth", "expected"), [("Group Code:", [1, 1, 2]), ("Wavenumbers", ["oak", "oak", "elm"])]
)
def test_rows_above_the_header_may_hold_the_truth(read, counts, truth, expected):
    head = "Sample Number:,1,2,3\nGroup Code:,1,1,2\nWavenumbers,oak,oak,elm\n"
    body = "".join(f"{810.5 + i},{a},{b},{c}\n" for i, (a, b, c) in enumerate(counts[:, :3]))
    dataset = read(head + body, transpose=True, truth=truth)
    np.testing.assert_array_equal(dataset.data, counts[:, :3].T)
    assert dataset.truth.tolist() == expected


def test_a_row_of_labels_keeps_its_spelling(read):
    dataset = read("gene,u,v\nkind,007,7\ng1,1,2\ng2,3,4\n", transpose=True, truth="kind")
    assert dataset.truth.tolist() == ["007", "7"]


def test_labels_that_name_the_columns_settle_the_orientation(read, save):
    truth = save("sample,label\nv,elm\nw,ash\nu,oak\nx,oak\n", "truth.csv")
    dataset = read("gene,u,v\ng1,1,2\ng2,3,4\ng3,5,7\n", truth=truth)
    assert dataset.truth.tolist() == ["oak", "elm"]


def test_a_gene_whose_name_ends_like_an_ids_is_a_feature(read):
    genes = ["Factor Lsf-Id", "TP53", "MHC class", "MYC"]
    rows = [f"{name},{i},{9 - i},7" for i, name in enumerate(["Patient ID", *genes, "label"])]
    dataset = read("\n".join(["gene,u,v,w", *rows]), transpose=True)
    assert dataset.feature_names == genes


def test_a_gene_called_like_a_code_is_a_feature_far_from_the_ends(read):
    genes = [*(f"g{i}" for i in range(12)), "zip", "run", *(f"h{i}" for i in range(12))]
    rows = [f"{name},{i},{2 * i % 7},{3 * i % 5}" for i, name in enumerate([*genes, "batch"])]
    assert read("\n".join(["gene,a,b,c", *rows]), transpose=True).feature_names == genes
