import pickle

import h5py
import numpy as np
import polars as pl
import pytest

from cass.read import load_samples
from cass.read.streaming import FileRows

VALUES = np.random.default_rng(0).random((60, 5), np.float32)
CUBE = VALUES.reshape(6, 10, 5)


def hdf5(path, values):
    with h5py.File(path, "w") as file:
        file.create_dataset("m", data=values, compression="gzip")


def envi(path):
    path.with_suffix(".img").write_bytes(CUBE.transpose(2, 0, 1).tobytes())
    path.write_text("ENVI\nlines = 6\nsamples = 10\nbands = 5\ndata type = 4\ninterleave = bsq\n")


FILES = {
    "rows.npy": (lambda path: np.save(path, VALUES), {}),
    "fortran.npy": (lambda path: np.save(path, np.asfortranarray(VALUES)), {}),
    "columns.npy": (lambda path: np.save(path, VALUES.T.copy()), {"transpose": True}),
    "cube.npy": (lambda path: np.save(path, CUBE), {"cube": True}),
    "stack.npy": (lambda path: np.save(path, VALUES[:, :, None]), {"cube": False}),
    "rows.h5": (lambda path: hdf5(path, VALUES), {}),
    "bands.h5": (
        lambda path: hdf5(path, CUBE.transpose(2, 0, 1)),
        {"cube": True, "transpose": True},
    ),
    "scene.hdr": (envi, {}),
    "columns.parquet": (pl.DataFrame(VALUES, orient="row").write_parquet, {}),
    "lists.parquet": (pl.DataFrame({"year": range(60), "v": VALUES}).write_parquet, {}),
}


@pytest.fixture(autouse=True)
def _everything_is_large(monkeypatch):
    monkeypatch.setattr("cass.read.streaming.MOST_BYTES_TO_LOAD", 0)
    monkeypatch.setattr("cass.read.streaming._BLOCK_VALUES", 35)
    monkeypatch.setattr("cass.read.tables.formats.parquet._HEAD_CELLS", 1)


@pytest.mark.parametrize("name", FILES)
def test_rows_are_read_on_demand_and_from_another_folder(tmp_path, monkeypatch, name):
    write, options = FILES[name]
    write(tmp_path / name)
    monkeypatch.chdir(tmp_path)
    data = pickle.loads(pickle.dumps(load_samples(name, **options).data))
    monkeypatch.chdir(tmp_path.parent)
    assert isinstance(data, FileRows)
    assert (data.shape, data.dtype, data.ndim, len(data)) == ((60, 5), np.float32, 2, 60)
    for index in (
        np.s_[13:47],
        np.s_[55:99],
        np.s_[9:9],
        np.s_[::-7],
        -1,
        [41, 3, 3],
        np.s_[2:9, 1:3],
    ):
        np.testing.assert_array_equal(data[index], VALUES[index])
    np.testing.assert_array_equal(np.asarray(data), VALUES)


def test_names_and_labels_of_a_streamed_table_are_whole(tmp_path):
    columns = {"name": [f"s{i}" for i in range(60)], "kind": [1] * 59 + [2], "v": VALUES}
    pl.DataFrame(columns).write_parquet(tmp_path / "a.parquet")
    dataset = load_samples(tmp_path / "a.parquet", truth="kind")
    assert (dataset.sample_names, dataset.truth.tolist()) == (columns["name"], columns["kind"])
    assert dataset.origin.own_columns()[1].to_list() == columns["kind"]


def test_an_infinity_is_named_when_its_block_is_read(tmp_path):
    np.save(tmp_path / "a.npy", np.where(VALUES[40, 2] == VALUES, np.inf, VALUES))
    with pytest.raises(ValueError, match="infinite value in sample 41, feature 3"):
        load_samples(tmp_path / "a.npy").data[30:]
