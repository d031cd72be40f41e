import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spectral.io import envi

from cass.read import input_files, load_samples

CUBE = np.arange(60).reshape(3, 4, 5)
ORDERS = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}
TYPES = {"u1": 1, "i2": 2, "i4": 3, "f4": 4, "f8": 5, "u2": 12, "u4": 13, "i8": 14, "u8": 15}


def write(folder, cube=CUBE, more="", dtype="<i2", interleave="bil", data="scene.img", offset=0):
    stored = cube.transpose(ORDERS[interleave]).astype(dtype)
    (folder / data).write_bytes(bytes(offset) + stored.tobytes())
    (folder / "scene.hdr").write_text(
        "ENVI\ndescription = {{\n  bands = 99, by hand}}\n; samples = 7\n"
        "lines   = {}\nSamples={}\nbands = {}\n".format(*cube.shape)
        + f"header offset = {offset}\ndata type = {TYPES[dtype[1:]]}\n"
        + f"interleave = {interleave.upper()}\nbyte order = {int(dtype[0] == '>')}\n{more}"
    )
    return folder / "scene.hdr"


@settings(max_examples=60, derandomize=True, database=None, deadline=None)
@given(
    shape=st.tuples(st.integers(1, 4), st.integers(1, 4), st.integers(2, 4)),
    dtype=st.sampled_from([order + kind for order in "<>" for kind in TYPES]),
    interleave=st.sampled_from(list(ORDERS)),
    offset=st.integers(0, 9),
)
def test_any_scene_reads_back_equal(tmp_path_factory, shape, dtype, interleave, offset):
    cube = np.random.default_rng(0).integers(200, size=shape)
    folder = tmp_path_factory.mktemp("envi")
    dataset = load_samples(write(folder, cube, "", dtype, interleave, offset=offset))
    np.testing.assert_array_equal(dataset.data, cube.reshape(-1, shape[2]))
    assert dataset.map_shape == shape[:2]


@pytest.mark.parametrize("name", ["scene", "scene.raw", "SCENE.BIL", "flight 7.bin"])
def test_either_file_may_be_named_whatever_the_data_are_called(tmp_path, save, name):
    header = write(tmp_path, data=name)
    save("notes " * 99, "scene.txt")
    for path in (header, tmp_path / name):
        np.testing.assert_array_equal(load_samples(path).data, CUBE.reshape(12, 5))
        assert set(input_files(path)) == {header, tmp_path / name}


@pytest.mark.parametrize(("dtype", "mark"), [("<i2", "-9999"), (">f4", "-3.40282347e+38")])
def test_the_ignore_value_bad_bands_and_scale(tmp_path, dtype, mark):
    cube, expected = CUBE.astype(float), CUBE.reshape(12, 5)[:, [0, 2, 3]] / 100
    cube[0, 0], expected[0] = float(mark), np.nan
    more = f"data ignore value = {mark}\nbbl = {{1, 0,\n 1.0, 1, 0}}\n"
    more += "wavelength = {400, 410, 420, 430, 440}\nreflectance scale factor = 100\n"
    dataset = load_samples(write(tmp_path, cube, more, dtype))
    np.testing.assert_allclose(dataset.data, expected, rtol=1e-6)
    assert dataset.feature_names == ["400", "420", "430"]
    assert "ignored: 2 bad bands" in dataset.description


def test_a_model_takes_another_scene_and_a_classification_is_a_truth(tmp_path, layout_of):
    for name in "abc":
        (tmp_path / name).mkdir()
    truth = write(tmp_path / "a", CUBE[:, :, :1] % 3, dtype="<u1")
    first = load_samples(write(tmp_path / "b"), truth=truth)
    assert first.truth[:3].tolist() == [None, 2, 1]
    assert load_samples(write(tmp_path / "c", CUBE[:2, :3]), like=layout_of(first)).map_shape == (
        2,
        3,
    )


def test_errors_name_the_cause(tmp_path):
    with pytest.raises(ValueError, match="`bbl` must hold 5 numbers"):
        load_samples(write(tmp_path, more="bbl = {1, 0}"))
    with pytest.raises(ValueError, match=r"has 120 bytes, but its header describes 40,000,000,000"):
        load_samples(write(tmp_path, more="lines = 1000000000"))
    (tmp_path / "scene.img").unlink()
    with pytest.raises(ValueError, match="needs a data file"):
        load_samples(tmp_path / "scene.hdr")


@pytest.mark.parametrize("interleave", ORDERS)
def test_it_reads_the_scene_that_spectral_python_reads(tmp_path, interleave):
    header = str(tmp_path / "scene.hdr")
    facts = {"reflectance scale factor": 4}
    envi.save_image(header, CUBE, dtype="i2", interleave=interleave, byteorder=1, metadata=facts)
    np.testing.assert_array_equal(load_samples(header).data, envi.open(header)[:, :].reshape(12, 5))


def test_a_spectral_library_loses_its_bad_bands(tmp_path):
    facts = {"wavelength": [400, 410, 420, 430, 440], "bbl": [1, 0, 1, 1, 1]}
    envi.SpectralLibrary(CUBE[0], facts | {"spectra names": list("abcd")}).save(str(tmp_path / "a"))
    dataset = load_samples(tmp_path / "a.sli")
    spectra = envi.open(tmp_path / "a.hdr").spectra
    np.testing.assert_array_equal(dataset.data, spectra[:, [0, 2, 3, 4]])
    assert dataset.sample_names == list("abcd")
    assert list(map(float, dataset.feature_names)) == [400, 420, 430, 440]
