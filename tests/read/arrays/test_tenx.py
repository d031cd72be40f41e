import gzip
import io

import h5py
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from cass.read import input_files, load_samples

BARCODES, SYMBOLS = [f"AC{i}-1" for i in range(12)], [f"G{i}" for i in range(10)]
KINDS = ["Gene Expression"] * 8 + ["Antibody Capture"] * 2


@pytest.fixture
def folder(save, counts):
    def folder(prefix="run/", version=3):
        scipy.io.mmwrite(matrix := io.BytesIO(), sparse.coo_array(counts.T.astype(int)))
        rows = [[f"ENSG{x}", x, kind][:version] for x, kind in zip(SYMBOLS, KINDS, strict=True)]
        files = {
            "barcodes.tsv": "\n".join(BARCODES).encode(),
            "features.tsv" if version == 3 else "genes.tsv": "\n".join(
                map("\t".join, rows)
            ).encode(),
            "matrix.mtx": matrix.getvalue(),
        }
        if version == 3:
            files = {f"{name}.gz": gzip.compress(content) for name, content in files.items()}
        return [save(content, prefix + name) for name, content in files.items()][-1]

    return folder


def check(dataset, counts, n_genes):
    np.testing.assert_array_equal(dataset.data.toarray(), counts[:, :n_genes])
    assert (dataset.sample_names, dataset.feature_names) == (BARCODES, SYMBOLS[:n_genes])


def test_version_3_without_its_antibodies(folder, counts):
    dataset = load_samples(folder().parent)
    check(dataset, counts, 8)
    assert "ignored: 2 features of `Antibody Capture`" in dataset.description


def test_version_2_under_its_genome(tmp_path, folder, counts):
    folder("run/hg19/", version=2)
    check(load_samples(tmp_path / "run"), counts, 10)
    check(load_samples(tmp_path / "run", transpose=True), counts, 10)


def test_samples_from_geo_share_a_folder(tmp_path, folder, counts):
    first, _ = folder("GSM1_"), folder("GSM2_")
    check(load_samples(first), counts, 8)
    assert {path.name[:4] for path in input_files(first)} == {"GSM1"}
    assert len(set(input_files(first))) == 3
    with pytest.raises(ValueError, match=r"several matrices: `GSM1_matrix\.mtx\.gz`"):
        load_samples(tmp_path)


def test_lists_that_do_not_fit_or_are_missing(tmp_path, folder, save):
    folder(version=2)
    barcodes = save("AC0-1\n", "run/barcodes.tsv")
    with pytest.raises(ValueError, match="10 × 12, but there are 10 features and 1 barcode"):
        load_samples(tmp_path / "run")
    barcodes.unlink()
    with pytest.raises(ValueError, match=r"needs barcodes\.tsv"):
        load_samples(tmp_path / "run")


@pytest.mark.parametrize(
    ("group", "features", "n_genes"),
    [
        ("matrix", {"features/name": SYMBOLS, "features/feature_type": KINDS}, 8),
        ("GRCh38", {"gene_names": SYMBOLS}, 10),
    ],
)
def test_hdf5(tmp_path, counts, group, features, n_genes):
    matrix = sparse.csc_array(counts.T.astype("i4"))
    parts = {name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")}
    texts = {name: np.array(x, "S") for name, x in {**features, "barcodes": BARCODES}.items()}
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_group(group).update(parts | texts)
    check(load_samples(tmp_path / "a.h5"), counts, n_genes)
