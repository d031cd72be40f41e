import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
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
        (STORED, {"valid_range": np.array([2, 99], "f4")}, np.where(PIXELS < 2, np.nan, PIXELS)),
        (
            STORED,
            {"valid_range": np.array([1, 99], "f4"), "scale_factor": 0.5},
            np.where(PIXELS < 2, np.nan, PIXELS / 2),
        ),
        (-1 - STORED, {"_Unsigned": "true"}, 65535 - PIXELS.astype(int)),
        (
            np.where(STORED == 3, 9.969209968386869e36, STORED).astype("f4"),
            {},
            np.where(PIXELS == 3, np.nan, PIXELS),
        ),
    ],
    ids=[
        "packed",
        "valid range",
        "range of another type",
        "range in true units",
        "unsigned",
        "never written",
    ],
)
def test_a_grid_is_a_cube_of_true_values(tmp_path, write, values, attributes, expected):
    write(tmp_path / "a.nc", values, attributes)
    dataset = load_samples(tmp_path / "a.nc")
    np.testing.assert_array_equal(dataset.data, expected)
    assert dataset.map_shape == (3, 4)
    assert load_samples(tmp_path / "a.nc", cube=False).image_shape == (3, 4)


@pytest.mark.parametrize("version", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF4"])
@pytest.mark.parametrize("dtype", ["i2", "i4", "f4", "f8", "u2", "u4", "i8", "u8"])
@pytest.mark.parametrize(
    "attributes",
    [
        {},
        {"scale_factor": 0.01, "valid_range": np.array([3, 50], "i4")},
        {"scale_factor": 1e-20, "valid_min": 5.0, "missing_value": 7},
        {"mode": "delayed", "data": "raw", "fp": 1, "variables": "t", "dimensions": "two"},
    ],
    ids=["never written", "wider range", "range of floats", "names that SciPy uses"],
)
def test_it_reads_what_netcdf4_reads(tmp_path, version, dtype, attributes):
    dtype = dtype if version == "NETCDF4" or dtype[0] == "f" else {"2": "i2"}.get(dtype[1], "i4")
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format=version) as file:
        file.createDimension("station", 12)
        file.createDimension("hour", 5)
        variable = file.createVariable("t", dtype, ("station", "hour"))
        variable[:11] = PIXELS[:11]
        variable.setncatts(attributes)
        file.setncatts(attributes)
        expected = variable[:].astype(float).filled(np.nan)
    assert np.isnan(expected[11]).all()
    np.testing.assert_allclose(load_samples(tmp_path / "a.nc").data, expected, rtol=1e-6)


def test_it_reads_what_xarray_reads(tmp_path):
    values = np.where(STORED == 7, np.nan, STORED / 4)
    packing = {"dtype": "i2", "scale_factor": 0.25, "add_offset": 3, "_FillValue": -99}
    xr.Dataset({"heat": (AXES, values)}).to_netcdf(tmp_path / "a.nc", encoding={"heat": packing})
    expected = xr.load_dataset(tmp_path / "a.nc").heat.values.reshape(5, 12).T
    np.testing.assert_array_equal(load_samples(tmp_path / "a.nc").data, expected)
