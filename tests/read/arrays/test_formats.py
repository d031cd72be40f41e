import bz2
import gzip
import io
import lzma
import struct
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from cass.read import load_samples

MATRIX = np.array([[1, 0, 2], [0, 3, 0], [4, 0, 0], [0, 5, 6.0]])
TEXT = b"1 0 2\n0 3 0\n4 0 0\n0 5 6\n"
WORDS = ["cat", "horse", "cat", "horse"]


def save_hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)


def save_matlab73(path, **arrays):
    """As MATLAB does: a header of 512 bytes, axes in reverse, text as UTF-16."""

    def add(group, name, values, matlab_class):
        group[name] = values.T
        group[name].attrs["MATLAB_class"] = np.bytes_(matlab_class)
        return group[name].ref

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in arrays.items():
            if sparse.issparse(values):
                group = file.create_group(name)
                group.attrs["MATLAB_sparse"] = np.uint64(values.shape[0])
                group["data"] = values.data
                group["ir"], group["jc"] = values.indices.astype("u8"), values.indptr.astype("u8")
            elif isinstance(values, list):
                codes = [np.array([list(map(ord, word))], "u2") for word in values]
                cells = [add(file, f"#refs#/{i}", word, "char") for i, word in enumerate(codes)]
                add(file, name, np.array([cells], dtype=h5py.ref_dtype), "cell")
            else:
                add(file, name, values, "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def idx(array, code=0x08):
    return struct.pack(f">2xBB{array.ndim}I", code, array.ndim, *array.shape) + array.tobytes()


DENSE = {
    "a.npy": lambda path: np.save(path, MATRIX.astype(">i2")),
    "a.npz": lambda path: np.savez_compressed(path, m=MATRIX, scale=2.0, note="text"),
    "v4.mat": lambda path: scipy.io.savemat(path, {"m": MATRIX}, format="4"),
    "V5.MAT": lambda path: scipy.io.savemat(path, {"m": MATRIX, "n": 4}, appendmat=False),
    "struct.mat": lambda path: scipy.io.savemat(path, {"s": {"t": {"m": MATRIX}, "note": "x"}}),
    "v73.mat": lambda path: save_matlab73(path, m=MATRIX),
    "a.h5": lambda path: save_hdf5(path, **{"run/m": MATRIX, "note": "text"}),
    "a-idx2-double": lambda path: path.write_bytes(idx(MATRIX.astype(">f8"), 0x0E)),
    "a-idx2-ubyte.gz": lambda path: path.write_bytes(gzip.compress(idx(MATRIX.astype("u1")))),
    "a.txt.bz2": lambda path: path.write_bytes(bz2.compress(TEXT + b"# Saved by hand\n")),
    "a.txt.xz": lambda path: path.write_bytes(lzma.compress(TEXT)),
    "dense.mtx": lambda path: scipy.io.mmwrite(path, MATRIX),
}
SPARSE = {
    "csc.npz": lambda path: sparse.save_npz(path, sparse.csc_matrix(MATRIX)),
    "coo.npz": lambda path: sparse.save_npz(path, sparse.coo_array(MATRIX)),
    "sparse.mtx": lambda path: scipy.io.mmwrite(path, sparse.coo_array(MATRIX)),
    "sparse.mat": lambda path: scipy.io.savemat(path, {"m": sparse.csc_array(MATRIX)}),
    "sparse73.mat": lambda path: save_matlab73(path, m=sparse.csc_array(MATRIX)),
}
FORMATS = DENSE | SPARSE


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_needs_no_option(tmp_path, name):
    FORMATS[name](tmp_path / name)
    data = load_samples(tmp_path / name).data
    assert isinstance(data, sparse.csr_array if name in SPARSE else np.ndarray)
    assert data.dtype == np.float64
    np.testing.assert_array_equal(data.toarray() if name in SPARSE else data, MATRIX)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("share", [0.1, 0.6, 0.9])
def test_a_truncated_file_gets_one_line(tmp_path, name, share):
    path = tmp_path / name
    FORMATS[name](path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(ValueError, match=rf"\A{name} .*(damaged|neither text).*\Z"):
        load_samples(path)


def test_version_73_axes_agree_with_a_file_saved_by_matlab():
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    if not folder.exists():
        pytest.skip("SciPy is installed without its test files")
    expected = scipy.io.loadmat(folder / "testdouble_7.4_GLNX86.mat")["testdouble"]
    assert expected.shape == (1, 9)
    np.testing.assert_array_equal(load_samples(folder / "testhdf5_7.4_GLNX86.mat").data, expected)


@pytest.mark.parametrize(
    "write",
    [
        lambda path: scipy.io.savemat(path, {"m": MATRIX, "t": np.array(WORDS, dtype=object)}),
        lambda path: scipy.io.savemat(path, {"m": MATRIX, "t": WORDS}),
        lambda path: save_matlab73(path, m=MATRIX, t=WORDS),
        lambda path: save_hdf5(path, m=MATRIX, t=WORDS),
    ],
)
def test_text_labels_and_names(tmp_path, write):
    write(tmp_path / "a.mat")
    dataset = load_samples(tmp_path / "a.mat", truth="t", names="t")
    assert dataset.truth.tolist() == dataset.sample_names == WORDS


@pytest.mark.parametrize("compressed", [False, True])
def test_a_matlab_object_spoils_no_other_variable(tmp_path, compressed):
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    numbers = [element(6, struct.pack("<II", 13, 0)), element(5, struct.pack("<ii", 1, 1))]
    handle = element(14, b"".join([*numbers, element(1, b""), element(6, bytes(4))]))
    words = [element(1, word) for word in (b"note", b"MCOS", b"string")]
    opaque = element(14, b"".join([element(6, struct.pack("<II", 17, 0)), *words, handle]))
    scipy.io.savemat(file := io.BytesIO(), {"m": MATRIX}, do_compression=compressed)
    (tmp_path / "a.mat").write_bytes(file.getvalue()[:128] + opaque + file.getvalue()[128:])
    np.testing.assert_array_equal(load_samples(tmp_path / "a.mat").data, MATRIX)


def test_a_logical_sparse_matrix_is_sized_as_sparse(tmp_path, little_memory):
    matrix = sparse.eye_array(5000, dtype=bool, format="csc")
    scipy.io.savemat(tmp_path / "a.mat", {"m": matrix}, do_compression=True)
    assert load_samples(tmp_path / "a.mat").data.nnz == 5000


def test_an_empty_cell_of_version_73_is_an_empty_text(tmp_path):
    save_matlab73(tmp_path / "a.mat", m=MATRIX, t=WORDS)
    with h5py.File(tmp_path / "a.mat", "r+") as file:
        empty = file.create_dataset("#refs#/a", data=np.zeros(2, "u8"))
        empty.attrs.update(MATLAB_class=np.bytes_("canonical empty"), MATLAB_empty=np.uint8(1))
        file["t"][1, 0] = empty.ref
    assert load_samples(tmp_path / "a.mat", names="t").sample_names == ["cat", "", "cat", "horse"]


def test_a_virtual_data_set_is_read_from_its_parts_or_refused(tmp_path):
    save_hdf5(tmp_path / "part.h5", m=MATRIX)
    layout = h5py.VirtualLayout(MATRIX.shape, "f8")
    layout[:] = h5py.VirtualSource("part.h5", "m", MATRIX.shape)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_virtual_dataset("m", layout)
    np.testing.assert_array_equal(load_samples(tmp_path / "a.h5").data, MATRIX)
    (tmp_path / "part.h5").unlink()
    with pytest.raises(ValueError, match=r"takes its values from part\.h5, which is missing"):
        load_samples(tmp_path / "a.h5")


def test_objects_are_never_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    np.save(tmp_path / "a.npy", np.full((2, 2), Trap()))
    np.savez(tmp_path / "a.npz", m=np.full((2, 2), Trap()))
    for name in ("a.npy", "a.npz"):
        with pytest.raises(ValueError, match="pickled"):
            load_samples(tmp_path / name)
    assert not (tmp_path / "sprung").exists()


def test_a_declared_size_beyond_memory_is_refused(tmp_path, save):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("m.npy", header.getvalue())
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("m", (10**6, 10**6), "f8", chunks=(10, 10))
    for path in [
        tmp_path / "a.npz",
        tmp_path / "a.h5",
        save(header.getvalue(), "a.npy"),
        save(struct.pack(">2xBB2I", 0x08, 2, 10**6, 10**6), "a.idx"),
        save(f"%%MatrixMarket matrix coordinate real general\n{10**12} 5 1\n1 1 1\n", "a.mtx"),
    ]:
        with pytest.raises(MemoryError, match=r"needs about 7,450\.6 GiB"):
            load_samples(path)


def test_mnist_idx(data_dir):
    folder = data_dir / "mnist"
    dataset = load_samples(
        folder / "t10k-images-idx3-ubyte.gz", truth=folder / "t10k-labels-idx1-ubyte.gz"
    )
    assert (dataset.data.shape, dataset.image_shape) == ((10_000, 784), (28, 28))
    assert dataset.truth[:5].tolist() == [7, 2, 1, 0, 4]
