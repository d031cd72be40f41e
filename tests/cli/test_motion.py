import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_array_equal

import cass

pytest.importorskip("cv2")

from video.films import Scene, write_film

SCENE = Scene(n_frames=20)


def test_a_film_is_segmented_and_its_tracks_can_be_given_again(run):
    write_film("clip.mp4", SCENE.frames())
    outputs = ("-o", "out.csv", "--report", "r.html", "--save-tracks", "tracks.csv")
    assert run("motion", "clip.mp4", "-k3", "--json", *outputs).json["warnings"] == []
    table = pl.read_csv("out.csv")
    truth = SCENE.truth(table["frame"], table.select("x", "y").to_numpy())
    assert np.bincount(truth[truth >= 0]).min() > 20
    assert cass.clustering_accuracy(truth[truth >= 0], table["cluster"].filter(truth >= 0)) > 0.97
    assert "Frame 0" in Path("r.html").read_text(encoding="utf-8")

    assert run("motion", "tracks.csv", "-k", "3-4", "-o", "again.csv").code == 0
    assert_array_equal(
        pl.read_csv("again.csv"), table.select("name", "cluster", "fit", "confidence")
    )


def test_a_cut_is_reported_and_each_shot_gets_its_own_motions(run):
    write_film("clip.mp4", [*SCENE.frames(), *Scene(n_frames=20, seed=1).frames()][:35])
    summary = run("motion", "clip.mp4", "-k3", "--json", "-o", "out.csv", "--report", "r.html").json
    assert summary["cuts"] == [20]
    assert "cut into 2 shots, at frame 20 " in summary["warnings"][0]
    table = pl.read_csv("out.csv")
    shot, frame = np.divmod(table["frame"].to_numpy(), 20)
    truth = SCENE.truth(frame, table.select("x", "y").to_numpy())
    found = table["cluster"].filter(truth >= 0)
    assert cass.clustering_accuracy((truth + 3 * shot)[truth >= 0], found) > 0.97


def still_film():
    rng, frame = np.random.default_rng(0), next(SCENE.frames())
    noisy = (np.clip(frame + rng.normal(0, 3, frame.shape), 0, 255) for _ in range(12))
    write_film("clip.mp4", [each.astype(np.uint8) for each in noisy])


def cut_film():
    whole = Path(write_film("clip.mp4", SCENE.frames())).read_bytes()
    Path("clip.mp4").write_bytes(whole[: len(whole) // 2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (still_film, "Nothing moves in clip.mp4"),
        (cut_film, "clip.mp4 is damaged or is no film"),
        (Path("clip.mp4").touch, "clip.mp4 is damaged or is no film"),
        (lambda: write_film("clip.mp4", [next(SCENE.frames())]), "has a single frame"),
        (lambda: write_film("clip.mp4", np.zeros((6, 64, 64, 3), np.uint8)), "too little texture"),
        (Path("clip.mp4").mkdir, "holds no frames"),
        (lambda: None, "No such file"),
    ],
)
def test_a_film_that_cannot_be_used_gets_one_line(run, make, message):
    make()
    done = run("motion", "clip.mp4", "-k2")
    assert (done.code, len(done.err.splitlines())) == (1, 1)
    assert message in done.err


def test_the_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2", None)
    assert "pip install 'cass-clustering[video]'" in run("motion", "clip.mp4").err


def test_options_for_tables_are_refused_for_a_film(run):
    assert "--sheet applies to a file of tracks" in run("motion", "clip.mp4", "--sheet", "1").err
