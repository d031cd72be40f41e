import subprocess
import sys

import numpy as np
import pytest
import rasterio
import tifffile
from PIL import Image, ImageOps

from cass.read import load_samples
from cass.read.pictures.files import open_picture
from cass.write import write_table

PLACE = {"crs": "EPSG:32633", "transform": rasterio.Affine(30, 0, 5e5, 0, -30, 4e6)}


def bands(n_bands, dtype):
    values = np.random.default_rng(0).uniform(-100, 100, (n_bands, 20, 24))
    return (values + 101 * (dtype[0] == "u")).astype(dtype)


def geotiff(path, values, **options):
    count, height, width = values.shape
    shape = {"count": count, "height": height, "width": width, "dtype": values.dtype}
    file = rasterio.open(path, "w", driver="GTiff", **shape, **PLACE | options)
    file.write(values)
    return file


def as_rasterio_reads(path):
    with rasterio.open(path) as file:
        return np.moveaxis(file.read(masked=True).astype(float).filled(np.nan), 0, 2)


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "f4", "f8"])
@pytest.mark.parametrize("n_bands", [1, 3, 7])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"compress": "lzw", "interleave": "band", "endianness": "big"},
        {"compress": "zstd", "predictor": 2, "tiled": True, "bigtiff": "yes", "nodata": 50},
    ],
    ids=["plain", "planes", "tiles with gaps"],
)
def test_a_geotiff_is_a_cube_and_in_a_folder_a_picture(tmp_path, dtype, n_bands, options):
    values = bands(n_bands, dtype)
    values[:, 1, 2] = 50
    geotiff(tmp_path / "a.tif", values, **options).close()
    expected = as_rasterio_reads(tmp_path / "a.tif")
    cube = load_samples(tmp_path / "a.tif", cube=n_bands == 1 or None)
    assert cube.map_shape == (20, 24)
    np.testing.assert_array_equal(cube.data, expected.reshape(-1, n_bands))
    is_deep_grey = n_bands == 1 and dtype in ("u2", "i2", "u4")
    picture = load_samples(tmp_path).data[0]
    np.testing.assert_allclose(picture * (257 if is_deep_grey else 1), expected.ravel(), rtol=1e-6)


def test_names_scales_a_mask_and_overviews(tmp_path):
    with geotiff(tmp_path / "a.tif", bands(2, "i2")) as file:
        file.descriptions, file.scales, file.offsets = ("red", "near <IR>"), (0.5, 2), (0, 10)
        file.write_mask(bands(1, "i2")[0] > 0)
        file.build_overviews([2])
    dataset = load_samples(tmp_path / "a.tif")
    expected = as_rasterio_reads(tmp_path / "a.tif") * (0.5, 2) + (0, 10)
    assert np.isnan(expected).any()
    np.testing.assert_array_equal(dataset.data, expected.reshape(-1, 2))
    assert dataset.feature_names == ["red", "near <IR>"]


def test_a_fourth_band_of_bytes_is_alpha_only_if_it_is_all_or_nothing(tmp_path):
    values = bands(4, "u1")
    geotiff(tmp_path / "a.tif", values).close()
    np.testing.assert_array_equal(load_samples(tmp_path / "a.tif").data, values.reshape(4, -1).T)
    assert load_samples(tmp_path).image_shape == (20, 24, 4)
    values[3] = 255 * (values[3] > 50)
    geotiff(tmp_path / "a.tif", values).close()
    expected = as_rasterio_reads(tmp_path / "a.tif")[..., :3]
    np.testing.assert_array_equal(load_samples(tmp_path / "a.tif").data, expected.reshape(-1, 3))


def test_pages_are_images_unless_they_are_channels(tmp_path):
    values = bands(5, "f4")
    for page in values:
        tifffile.imwrite(tmp_path / "a.tif", page, append=True)
    np.testing.assert_array_equal(load_samples(tmp_path / "a.tif").data, values.reshape(5, -1))
    assert load_samples(tmp_path / "a.tif", cube=True).map_shape == (20, 24)
    assert "only the first page of 1 TIFF file" in load_samples(tmp_path).description
    tifffile.imwrite(tmp_path / "a.tif", values)
    assert load_samples(tmp_path / "a.tif", cube=True).map_shape == (20, 24)
    tifffile.imwrite(tmp_path / "a.tif", values[np.newaxis], imagej=True, metadata={"axes": "TCYX"})
    np.testing.assert_array_equal(load_samples(tmp_path / "a.tif").data, values.reshape(5, -1).T)
    assert load_samples(tmp_path, size=4).image_shape == (4, 4, 5)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_floats_are_turned_upright_as_pillow_turns_them(tmp_path, orientation):
    tag = (274, "H", 1, orientation)
    tifffile.imwrite(tmp_path / "a.tif", bands(1, "f4")[0], extratags=[tag])
    image = Image.fromarray(bands(1, "f4")[0])
    image.getexif()[274] = orientation
    dataset = load_samples(tmp_path)
    upright = dataset.data.reshape(dataset.image_shape)
    np.testing.assert_array_equal(upright, ImageOps.exif_transpose(image))


@pytest.mark.parametrize(
    "stored",
    [lambda x: x / 255, lambda x: 29_000 + x.astype("u2"), lambda x: 40.0 * x - 900],
    ids=["from 0 to 1", "thermal", "signed"],
)
def test_an_encoder_sees_any_scale_as_it_sees_bytes(tmp_path, stored):
    grey = np.arange(256, dtype="u1").reshape(16, 16)
    tifffile.imwrite(tmp_path / "a.tif", stored(grey))
    np.testing.assert_array_equal(open_picture(tmp_path / "a.tif").convert("L"), grey)


@pytest.mark.parametrize("transform", [PLACE["transform"], rasterio.Affine(3, 1, 50, 1, -3, 40)])
def test_a_label_map_keeps_its_place_and_serves_as_a_truth(tmp_path, transform):
    geotiff(tmp_path / "a.tif", bands(3, "f4"), transform=transform).close()
    scene, labels = load_samples(tmp_path / "a.tif"), np.arange(480) % 4 - 1
    place = {"map_shape": scene.map_shape, "georeference": scene.origin.georeference}
    write_table(tmp_path / "map.tif", {"cluster": labels}, **place)
    with rasterio.open(tmp_path / "map.tif") as file:
        assert (file.crs, file.transform, file.nodata) == (PLACE["crs"], transform, -1)
        np.testing.assert_array_equal(file.read(1).ravel(), labels)
    truth = load_samples(tmp_path / "a.tif", truth=tmp_path / "map.tif").truth
    assert truth[:4].tolist() == [None, 0, 1, 2]
    with pytest.raises(ValueError, match="only a cube has a label map"):
        write_table(tmp_path / "map.tif", {"cluster": labels})


def test_what_cannot_be_read_is_named(tmp_path, little_memory):
    geotiff(tmp_path / "a.tif", bands(1, "f4")).close()
    with pytest.raises(ValueError, match=r"is one image.*--cube"):
        load_samples(tmp_path / "a.tif")
    geotiff(tmp_path / "b.tif", bands(5, "f4")).close()
    with pytest.raises(ValueError, match=r"b\.tif has 5 bands, but other images have 1"):
        load_samples(tmp_path)
    geotiff(tmp_path / "a.tif", bands(2, "f4"), compress="lerc").close()
    with pytest.raises(ValueError, match="a kind of TIFF that is not read: LERC"):
        load_samples(tmp_path / "a.tif")
    tifffile.imwrite(tmp_path / "a.tif", np.zeros((2, 500, 500), "u1"), compression="zlib")
    with pytest.raises(MemoryError, match=r"Unpacking a\.tif"):
        load_samples(tmp_path / "a.tif")


@pytest.mark.parametrize("options", [{}, {"compression": "lzw"}, {"metadata": None}])
@pytest.mark.parametrize("share", [0.001, 0.3, 0.7])
def test_a_file_that_is_cut_short_is_damaged(tmp_path, read, options, share):
    tifffile.imwrite(tmp_path / "a.tif", bands(7, "f4"), **options)
    content = (tmp_path / "a.tif").read_bytes()
    with pytest.raises(ValueError, match="damaged or cut short"):
        read(content[: int(share * len(content))])


def test_without_the_codecs_pillow_unpacks_what_it_can_and_the_extra_is_named(tmp_path):
    for dtype in ("u1", "u2", "f4"):
        geotiff(tmp_path / f"{dtype}.tif", bands(1, dtype), compress="lzw").close()
    geotiff(tmp_path / "scene", bands(5, "f4"), compress="lzw").close()
    script = (
        "import sys; sys.modules['imagecodecs'] = None; import cass;"
        "print(cass.load_samples('.').data.tolist()); cass.load_samples('scene')"
    )
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert ran.stdout.decode().strip() == str(load_samples(tmp_path).data.tolist())
    assert b"cass-clustering[tiff]" in ran.stderr.splitlines()[-1]
