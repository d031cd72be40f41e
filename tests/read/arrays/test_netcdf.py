import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file

from cass.read import load_samples

STORED = np.arange(60, dtype="i2").reshape(5, 1, 3, 4)
AXES = ("time", "depth", "lat", "lon")


def write_3(path, values, attributes):
    with netcdf_file(path, "w") as file:
        for name, length in zip((*AXES, "ends"), (*values.shape, 2), strict=True):
            file.createDimension(name, length)
        file.createVariable("time", "d", ("time",)).bounds = "time_ends"
        file.createVariable("time_ends", "d", ("time", "ends"))
        variable = file.createVariable("heat", values.dtype, AXES)
        variable[:] = values
        for name, value in attributes.items():
            setattr(variable, name, value)


def write_4(path, values, attributes):
    with h5py.File(path, "w") as file:
        file.update(heat=values, time_ends=np.zeros((5, 2)))
        file["heat"].attrs.update(attributes)
        for axis, name in enumerate(AXES):
            file[name] = np.arange(values.shape[axis])
            file[name].make_scale(name)
            file["heat"].dims[axis].attach_scale(file[name])
        file["time"].attrs["bounds"] = np.bytes_("time_ends")


PIXELS = STORED.reshape(5, 12).T


@pytest.mark.parametrize("write", [write_3, write_4])
@pytest.mark.parametrize(
    ("values", "attributes", "expected"),
    [
        (
            STORED,
            {"_FillValue": np.int16(7), "scale_factor": 0.5, "add_offset": 10.0},
            np.where(PIXELS == 7, np.nan, PIXELS / 2 + 10),
        ),
        (STORED, {"valid_range": np.array([2, 99], "i2")}, np.where(PIXELS < 2, np.nan, PIXELS)),
        (STORED, {"valid_range": np.array([2, 9], "f4")}, PIXELS),
        (-1 - STORED, {"_Unsigned": "true"}, 65535 - PIXELS.astype(int)),
        (
            np.where(STORED == 3, 9.969209968386869e36, STORED).astype("f4"),
            {},
            np.where(PIXELS == 3, np.nan, PIXELS),
        ),
    ],
    ids=["packed", "valid range", "range in true units", "unsigned", "never written"],
)
def test_a_grid_is_a_cube_of_true_values(tmp_path, write, values, attributes, expected):
    write(tmp_path / "a.nc", values, attributes)
    dataset = load_samples(tmp_path / "a.nc")
    np.testing.assert_array_equal(dataset.data, expected)
    assert dataset.map_shape == (3, 4)
    assert load_samples(tmp_path / "a.nc", cube=False).image_shape == (3, 4)
