import json
import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from cass.read import load_samples

MATRIX = np.arange(24.0).reshape(6, 4)
LABELS = np.array([1, 1, 2, 2, 1, 2])
BLOCK = np.arange(120.0).reshape(6, 4, 5)


@pytest.fixture
def archive(tmp_path):
    def archive(name="a.npz", **arrays):
        np.savez(tmp_path / name, **arrays)
        return tmp_path / name

    return archive


def test_several_matrices_need_an_option(archive):
    path = archive(a=MATRIX, b=-MATRIX)
    with pytest.raises(ValueError, match=r"`a`, `b`. Choose one with --variable"):
        load_samples(path)
    with pytest.raises(ValueError, match=r"no variable `c`. The file holds `a`, `b`"):
        load_samples(path, variable="c")
    chosen = load_samples(path, variable="B")
    np.testing.assert_array_equal(chosen.data, -MATRIX)
    np.testing.assert_array_equal(load_samples(path, like=chosen.layout).data, -MATRIX)


@pytest.mark.parametrize("options", [{}, {"truth": "gnd"}, {"transpose": True}])
def test_samples_in_columns(archive, options):
    dataset = load_samples(archive(fea=MATRIX.T, gnd=LABELS), **options)
    np.testing.assert_array_equal(dataset.data, MATRIX)
    assert dataset.description.startswith("6 samples × 4 features from `fea`, transposed")


def test_wavelengths_do_not_transpose(archive):
    assert load_samples(archive(m=MATRIX, nm=[400, 410, 420, 430])).data.shape == (6, 4)


def test_like_settles_the_orientation_or_names_the_mismatch(archive):
    like = json.loads(json.dumps(load_samples(archive(m=MATRIX.T), transpose=True).layout))
    for matrix in (MATRIX, MATRIX.T):
        np.testing.assert_array_equal(load_samples(archive(m=matrix), like=like).data, MATRIX)
    np.testing.assert_array_equal(load_samples(archive(m=MATRIX[:4].T), like=like).data, MATRIX[:4])
    with pytest.raises(ValueError, match="has 3 features, but the model needs 4"):
        load_samples(archive(m=np.ones((3, 3))), like=like)


def test_three_axes_need_an_option_when_nothing_tells(archive):
    path = archive(m=BLOCK)
    with pytest.raises(ValueError, match="--cube or --no-cube"):
        load_samples(path)
    cube, stack = load_samples(path, cube=True), load_samples(path, cube=False)
    np.testing.assert_array_equal(cube.data, BLOCK.reshape(24, 5))
    np.testing.assert_array_equal(stack.data, BLOCK.reshape(6, 20))
    assert (cube.map_shape, cube.image_shape) == ((6, 4), None)
    assert (stack.map_shape, stack.image_shape) == (None, (4, 5))
    assert load_samples(archive(m=BLOCK[:2]), like=cube.layout).map_shape == (2, 4)


def test_a_label_map_tells_a_cube(archive):
    label_map = np.arange(24).reshape(6, 4) // 10 + 1
    assert load_samples(archive(m=BLOCK, gt=label_map)).map_shape == (6, 4)
    for block in (BLOCK, BLOCK.transpose(2, 0, 1)):
        dataset = load_samples(archive(m=block), truth=archive("gt.npz", gt=label_map))
        np.testing.assert_array_equal(dataset.data, BLOCK.reshape(24, 5))
        np.testing.assert_array_equal(dataset.truth, label_map.ravel())


@pytest.mark.parametrize("block", [BLOCK, BLOCK.transpose(1, 2, 0)])
def test_labels_tell_a_stack(archive, block):
    dataset = load_samples(archive(m=block, y=LABELS), truth="y")
    np.testing.assert_array_equal(dataset.data, BLOCK.reshape(6, 20))


def test_square_axes_are_the_picture(archive):
    assert load_samples(archive(m=np.ones((9, 4, 4)))).image_shape == (4, 4)
    assert load_samples(archive(m=np.ones((4, 4, 9)))).map_shape == (4, 4)
    assert load_samples(archive(m=np.ones((4, 4, 9))), cube=False).data.shape == (9, 16)


def test_a_colour_stack_is_resized(archive):
    dataset = load_samples(archive(m=np.ones((5, 8, 6, 3)) * [10, 20, 30]), size="3x4")
    assert dataset.image_shape == (4, 3, 3)
    np.testing.assert_allclose(dataset.data, np.tile([10, 20, 30], (5, 12)))


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (np.array([[1, 2], [np.inf, 4]]), {}, "infinite value at row 2, column 1"),
        (MATRIX * 1j, {}, "complex numbers"),
        (np.arange(5), {}, "has the shape 5, which is not samples × features"),
        (np.ones((0, 3)), {}, "is empty"),
        (MATRIX, {"cube": True}, "as --cube says"),
        (MATRIX, {"size": 8}, "--size does not apply"),
        (MATRIX, {"sheet": "1"}, "--sheet does not apply"),
    ],
)
def test_errors_name_the_cause(archive, values, options, message):
    with pytest.raises(ValueError, match=message):
        load_samples(archive(m=values), **options)


def test_infinity_in_a_sparse_matrix(tmp_path):
    sparse.save_npz(tmp_path / "a.npz", sparse.csr_array([[0, np.inf], [1, 0]]))
    with pytest.raises(ValueError, match="row 1, column 2"):
        load_samples(tmp_path / "a.npz")


def test_yale_b_needs_no_option(data_dir):
    dataset = load_samples(data_dir / "yaleb" / "YaleB.mat")
    assert dataset.description.startswith("2,414 samples × 1,024 features from `fea`, transposed")


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["i2", "f4"])
def test_a_cube_takes_little_more_memory_than_its_singles(tmp_path, monkeypatch, dtype, order):
    monkeypatch.setattr("cass.read.streaming._BLOCK_VALUES", 2**14)
    cube = np.random.default_rng(0).integers(999, size=(100, 120, 50)).astype(dtype, order=order)
    np.save(tmp_path / "a.npy", cube)
    tracemalloc.start()
    data = load_samples(tmp_path / "a.npy", cube=True).data
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    np.testing.assert_array_equal(data, cube.reshape(-1, 50))
    assert data.dtype == np.float32
    assert peak < 1.25 * data.nbytes


def test_a_cube_that_is_stored_columns_first_keeps_its_pixels_in_order(archive):
    data = load_samples(archive(m=np.asfortranarray(BLOCK)), cube=True).data
    np.testing.assert_array_equal(data, BLOCK.reshape(24, 5))


def test_the_shape_of_the_pictures_settles_the_orientation(archive):
    dataset = load_samples(archive(m=MATRIX.T), image_shape="2x2")
    np.testing.assert_array_equal(dataset.data, MATRIX)
