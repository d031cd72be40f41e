import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import cass


def modules_after(code):
    printed = subprocess.check_output(
        [sys.executable, "-c", f"import sys; {code}; print(*sys.modules)"]
    )
    return set(printed.decode().split())


def test_help_loads_no_numerical_library():
    loaded = modules_after("from cass.cli import main; main(['--help']); main(['cluster', '-h'])")
    assert "cass.cli.cluster" in loaded
    assert not loaded & {"numpy", "scipy", "sklearn", "numba", "polars"}


def test_a_usage_error_loads_no_numerical_library():
    mistakes = [
        "nonsense",
        "cluster",
        "cluster x.csv -k three",
        "cluster x.csv --method lsr --loss exact",
        "cluster x.csv --join -o out.npy",
        "classify x.csv --labels a --method knn --alpha 1",
        "classify - --labels a --truth b -o out.csv",
        "predict m.cass x.csv --join",
        "motion x.csv --seed -1",
        "demo --nonsense",
    ]
    script = f"""from cass.cli import main
for mistake in {mistakes}:
    try:
        main(mistake.split())
    except SystemExit as stop:
        assert stop.code == 2, mistake
pass"""
    loaded = modules_after(script)
    assert "cass.cli.cluster" in loaded
    assert not loaded & {"scipy", "sklearn", "numba", "matplotlib"}


def test_the_estimator_loads_no_reader_plot_or_command_line():
    loaded = modules_after("from cass import CASS")
    assert "sklearn" in loaded
    assert not loaded & {"polars", "matplotlib", "click", "faiss", "distributed", "cvxpy", "h5py"}


def test_demo(run):
    done = run("demo", "--json")
    assert done.json["accuracy"] >= 0.86 > done.json["kmeans_accuracy"] > 0.7
    assert "1,797" in Path("cass-demo.html").read_text(encoding="utf-8")


def test_predict_matches_columns_by_name(run, table):
    table[:70].write_csv("old.csv")
    table[70:].select(table.columns[::-1]).write_csv("new.csv", separator=";")
    run("cluster", "old.csv", "-k3", "--model", "model.cass")
    assert (
        run("predict", "model.cass", "new.csv", "--truth", "kind", "--json").json["accuracy"] == 1
    )
    table.drop("band4").write_csv("short.csv")
    done = run("predict", "model.cass", "short.csv")
    assert done.code == 1
    assert "band4" in done.err


def test_predict_labels_a_scene_of_another_size(run):
    rng = np.random.default_rng(0)
    spectra = rng.random((2, 20)) + 3

    def save_scene(name, height, width):
        materials = np.tile(np.arange(width) >= width // 2, (height, 1)).astype(int)
        np.save(name, spectra[materials] + 0.8 * rng.normal(size=(height, width, 20)))
        return materials

    save_scene("old.npy", 24, 30)
    materials = save_scene("new.npy", 30, 16)
    run("cluster", "old.npy", "--cube", "-k2", "--model", "m.cass")
    assert run("predict", "m.cass", "new.npy", "-o", "map.npy").err == ""
    assert np.load("map.npy").shape == materials.shape
    # Pixel by pixel, even the true spectra would place only about 87 % rightly.
    assert cass.clustering_accuracy(materials.ravel(), np.load("map.npy").ravel()) > 0.95


def test_predict_with_a_model_fitted_on_a_data_frame(run, table):
    model = cass.CASS(3, random_state=0).fit(table.drop("sample", "kind"))
    cass.save_model(model, "model.cass")
    table.select(table.columns[::-1]).write_csv("new.csv")
    assert run("predict", "model.cass", "new.csv", "-o", "out.npy").err == ""
    np.testing.assert_array_equal(np.load("out.npy"), model.labels_)


@pytest.mark.parametrize("as_numbers", [False, True])
def test_classify_fills_in_a_column(run, table, as_numbers):
    kind = pl.col("kind").rank("dense") * 10 if as_numbers else pl.col("kind")
    table = table.with_columns(kind).with_columns(known=pl.when(pl.int_range(90) < 12).then("kind"))
    table.write_csv("some.csv")
    arguments = "classify some.csv --labels known --truth kind --json -o out.csv"
    assert run(*arguments.split(), "--image-shape", "3x4").json["n_features"] == 12
    done = run(*arguments.split())
    assert [done.json[key] for key in ("n_features", "n_given", "accuracy")] == [12, 12, 1]
    written = pl.read_csv("out.csv")
    assert written["cluster"].to_list() == table["kind"].to_list()
    np.testing.assert_allclose(written.select("^p_.*$").sum_horizontal(), 1, atol=1e-5)


def test_motion_from_a_table_of_tracks(run):
    rng, rows = np.random.default_rng(0), []
    for body in range(2):
        cameras = np.cumsum(rng.normal(size=(12, 2, 4)), axis=0) * 3 + 50 * np.eye(2, 4)
        for point in range(30):
            path = cameras @ np.r_[rng.normal(size=3), 5] + 0.1 * rng.normal(size=(12, 2))
            rows += [(30 * body + point, frame, *xy) for frame, xy in enumerate(path)]
    pl.DataFrame(rows, schema=["track", "frame", "x", "y"], orient="row").write_csv("tracks.csv")
    done = run("motion", "tracks.csv", "-k2", "-o", "out.csv", "--report", "r.html", "--json")
    assert done.json["n_samples"] == 60
    assert pl.read_csv("out.csv")["cluster"].to_list() == [0] * 30 + [1] * 30


def test_reproduce_says_where_missing_data_are_published(run):
    done = run("reproduce", "yaleb", "--data", "nowhere")
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert "YaleB.mat" in done.err
    assert "http" in done.err
