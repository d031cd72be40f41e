import gzip

import numpy as np
import pytest
from scipy.io import savemat

from cass.reproduce.data import digits, faces, sequences


def test_a_data_set_is_found_from_its_own_folder_too(small_data):
    assert faces(small_data / "yaleb").digest == faces(small_data).digest
    assert faces(small_data).first_classes(5).samples.shape == (60, 64)
    first, _ = sequences(small_data / "hopkins155")
    assert first.samples.shape == (40, 16)


def test_the_published_mnist_files_give_the_first_fifty_of_each_digit(tmp_path):
    images = np.random.default_rng(0).integers(256, size=(120, 4, 4), dtype=np.uint8)
    labels = np.arange(120, dtype=np.uint8) % 2
    for name, array in [("images-idx3", images), ("labels-idx1", labels)]:
        header = bytes([0, 0, 8, array.ndim]) + np.array(array.shape, ">u4").tobytes()
        (tmp_path / f"train-{name}-ubyte.gz").write_bytes(gzip.compress(header + array.tobytes()))
    task = digits(tmp_path)
    assert task.truth.tolist() == [0] * 50 + [1] * 50
    assert (task.samples[50:] == images[1:100:2].reshape(50, 16)).all()


def test_faces_may_lie_in_rows(small_data, tmp_path):
    task = faces(small_data)
    savemat(tmp_path / "YaleB_32x32.mat", {"fea": task.samples, "gnd": task.truth[:, None] + 1})
    assert faces(tmp_path).digest == task.digest


def test_too_few_people_is_an_error(small_data):
    with pytest.raises(ValueError, match="needs 12 classes; the data have 11"):
        faces(small_data).first_classes(12)
