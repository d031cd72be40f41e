"""What the readers find reaches the command's outputs."""

import numpy as np
import polars as pl
import rasterio

import cass


def test_an_empty_row_keeps_its_place_in_the_output(run, table, tmp_path):
    lines = table.drop("sample").write_csv().splitlines()
    lines.insert(11, "," * 12)
    (tmp_path / "gap.csv").write_text("\n".join(lines))
    fitted = run("cluster", "gap.csv", "-k3", "--truth", "kind", "--model", "m", "-o", "fit.csv")
    placed = run("predict", "m", "gap.csv", "--join", "-o", "new.csv")
    assert (fitted.code, placed.code) == (0, 0)
    for name in ("fit.csv", "new.csv"):
        labels = pl.read_csv(name)["cluster"].to_numpy()
        assert (len(labels), labels[10]) == (91, -1)
        assert cass.clustering_accuracy(table["kind"].to_numpy(), np.delete(labels, 10)) > 0.95


def test_the_label_map_of_a_geotiff_lies_where_the_scene_does(run):
    rng = np.random.default_rng(0)
    is_left = np.tile(np.arange(12) < 6, (10, 1))
    spectra = rng.uniform(100, 900, (2, 6, 1, 1))
    scene = np.where(is_left, *spectra) * rng.normal(1, 0.01, (6, 10, 12))
    scene[:, 0, 0] = -9999
    place = {"crs": "EPSG:32633", "transform": rasterio.Affine(30, 0, 5e5, 0, -30, 4e6)}
    with rasterio.open(
        "a.tif", "w", "GTiff", 12, 10, 6, dtype="int16", nodata=-9999, **place
    ) as file:
        file.write(scene.astype("i2"))
    assert run("cluster", "a.tif", "-k2", "-o", "map.tif").code == 0
    with rasterio.open("map.tif") as file:
        assert {"crs": file.crs, "transform": file.transform} == place
        labels = file.read(1)
    assert labels[0, 0] == -1
    assert cass.clustering_accuracy(is_left.ravel()[1:], labels.ravel()[1:]) == 1
