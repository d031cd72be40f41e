import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest
import scipy.sparse as sp
from PIL import Image

import cass
from cass.estimators.names import METHODS


@pytest.mark.parametrize("method", METHODS)
def test_every_method_clusters_a_table(run, table, method):
    done = run(
        "cluster",
        "spectra.csv",
        "-k3",
        "--truth",
        "kind",
        "--method",
        method,
        "--json",
        "-o",
        "out.csv",
    )
    counts = [done.json[key] for key in ("n_samples", "n_features", "n_clusters", "accuracy")]
    assert (counts, done.err) == ([90, 12, 3, 1], "")
    assert done.json["settings"]["method"] == METHODS[method]
    written = pl.read_csv("out.csv")
    assert written.columns == ["name", "cluster", "fit", "confidence"]
    assert written["name"][2:].to_list() == table["sample"][2:].to_list()
    assert cass.clustering_accuracy(table["kind"].to_numpy(), written["cluster"]) == 1


def test_the_summary_without_k(run, table):
    out = run("cluster", "spectra.csv").out
    for part in (
        "90 samples × 12 features",
        "3, of sizes 30 30 30",
        "3 chosen from the data; next",
    ):
        assert part in out
    assert [line.split(":")[0] for line in out.splitlines() if line[0] != " "][-4:] == [
        "Settings",
        "Certificate",
        "Time",
        "Wrote",
    ]
    assert "weak" not in out


def test_names_stay_text_in_every_output(run, table):
    run("cluster", "spectra.csv", "-k3", "-o", "out.xlsx", "--report", "report.html")
    run("cluster", "spectra.csv", "-k3", "-o", "out.csv")
    cell = openpyxl.load_workbook("out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert pl.read_csv("out.csv")["name"][0] == "'=1+1"
    page = Path("report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "cass cluster spectra.csv -k3 -o out.xlsx --report report.html" in page


def test_empty_cells_are_counted_and_filled(run, table):
    table.with_columns(band3=pl.when(pl.int_range(90) >= 7).then("band3")).write_csv("gaps.csv")
    done = run(
        "cluster", "gaps.csv", "-k3", "--save-completed", "full.csv", "--save-affinity", "graph.npz"
    )
    assert "7 values were not observed" in done.out
    np.testing.assert_allclose(pl.read_csv("full.csv")["band3"], table["band3"], atol=0.05)
    assert sp.load_npz("graph.npz").shape == (90, 90)


def test_flags_reach_the_estimator(run, table):
    flags = "--alpha 0.1 --n-components 9 --whitening none --n-candidates all --affinity symmetric"
    flags += " --no-affine --no-normalize --outliers 0.1 --tol 1e-5 --loss absolute --max-iter 5000"
    done = run("cluster", "spectra.csv", "-k3", "--json", *flags.split())
    assert done.json["settings"] == {
        **{"method": "CASS", "n_components": 9, "whitening": None, "n_candidates": None},
        **{"alpha": 0.1, "affinity": "symmetric", "affine": False},
    }
    assert done.json["n_unplaced"] == 9
    assert done.json["worst_gap"] <= 1e-5


def test_a_folder_of_images_with_a_report(run):
    rng = np.random.default_rng(0)
    for name in ("left", "right"):
        Path("photos", name).mkdir(parents=True)
        patterns = rng.random((3, 10, 12))
        for i in range(20):
            image = np.tensordot(rng.random(3), patterns, 1) * 80
            Image.fromarray(image.astype("u1")).save(f"photos/{name}/{i}.png")
    done = run("cluster", "photos", "-k2", "--truth", "folders", "--report", "r.html", "--json")
    assert done.json["accuracy"] == 1
    assert "left/" in Path("r.html").read_text(encoding="utf-8")


def test_a_cube_gives_a_label_map(run):
    X, truth = cass.make_subspaces(2, n_samples=48, n_features=20, noise=0.02, random_state=0)
    np.save("cube.npy", X.reshape(8, 12, 20))
    assert (
        run("cluster", "cube.npy", "--cube", "-k2", "-o", "map.npy", "--report", "r.html").code == 0
    )
    assert np.load("map.npy").shape == (8, 12)
    assert cass.clustering_accuracy(truth, np.load("map.npy").ravel()) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.csv", "absent.csv"),
        ("spectra.csv -k 91", "n_clusters=91 needs at least 91 distinct samples"),
        ("spectra.csv -k 0", "n_clusters must be a positive integer"),
        ("spectra.csv -k three", "'three' is not a whole number"),
        ("spectra.csv --truth colour", "colour"),
        ("spectra.csv --method lsr --loss exact", "--loss does not apply to --method lsr"),
        ("spectra.csv --alpha 50", "alpha is too large"),
        ("spectra.csv --report nowhere/r.html", "nowhere"),
        ("spectra.csv --model spectra.csv", "spectra.csv"),
        ("spectra.csv --save-affinity graph.doc", ".doc"),
        ("spectra.csv --no-such-flag", "--no-such-flag"),
    ],
)
def test_bad_input_gets_one_line_and_touches_no_file(run, table, arguments, cause):
    Path("out.csv").write_text("old")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = run("cluster", *arguments.split(), "-o", "out.csv")
    assert (bool(done.code), done.err.count("\n")) == (True, 1)
    assert [line for line in done.out.splitlines() if not line.startswith("Read:")] == []
    assert cause in done.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_old_file(tmp_path):
    np.save(tmp_path / "x.npy", np.random.default_rng(0).normal(size=(60_000, 30)))
    (tmp_path / "out.csv").write_text("old")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "cass", "cluster", "x.npy", "-k3", "-o", "out.csv"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=theirs, env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        os.close(theirs)
        shown = b""
        while b"solving" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(ours, 1000)
    os.close(ours)
    assert process.returncode == 130
    assert b"Traceback" not in shown
    assert (tmp_path / "out.csv").read_text() == "old"


def test_all_of_yale_b(run, data_dir):
    done = run("cluster", data_dir / "yaleb" / "YaleB.mat", "-k", 38, "--truth", "gnd", "--json")
    assert (done.json["n_samples"], done.json["warnings"]) == (2414, [])
    assert done.json["accuracy"] >= 0.92
