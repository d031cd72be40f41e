from itertools import product
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from PIL import Image
from sklearn.datasets import load_sample_image

import cass
from cass.encode import cache

FOR_TEXTS, FOR_PICTURES = "sentence-transformers/all-MiniLM-L6-v2", "facebook/dinov2-small"
TOPICS = {
    "food": (["Bake", "Fry", "Season"], ["onions", "potatoes", "fish"], ["butter", "garlic"]),
    "bank": (["Refund", "Block", "Verify"], ["payment", "card", "account"], ["euros", "fees"]),
}


@pytest.fixture
def encoders(tmp_path, monkeypatch):
    pytest.importorskip("sentence_transformers", reason="needs the extra `encoders`")
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "cache")


@pytest.fixture
def notes(run):
    """`notes.csv`: 18 texts on each of two topics, and an empty one."""
    rows = [
        ("{} the {} with {}".format(*words), topic)
        for topic, choices in TOPICS.items()
        for words in product(*choices)
    ]
    table = pl.DataFrame([*rows, ("", "food")], ["note", "topic"], orient="row")
    table.write_csv("notes.csv")
    return table


def predicted(run, *texts):
    pl.DataFrame({"id": range(len(texts)), "note": texts}).write_csv("new.csv")
    done = run("predict", "m.cass", "new.csv", "-o", "new.npy")
    assert done.code == 0, done.err
    return np.load("new.npy").tolist(), done.err


def test_texts_are_clustered_and_described_by_their_words(run, notes):
    arguments = "notes.csv --text note -k2 --model m.cass -o out.npy --report r.html --json"
    done = run("cluster", *arguments.split())
    food, bank = np.load("out.npy")[[0, 18]]
    assert np.load("out.npy").tolist() == [food] * 18 + [bank] * 18 + [-1]
    assert set(done.json["distinctive"][food][:2]) == {"butter", "garlic"}
    assert "Bake the onions with butter" in Path("r.html").read_text(encoding="utf-8")
    assert predicted(run, "card fees, payment!", "fry fish in butter", "")[0] == [bank, food, -1]


def test_a_text_encoder_places_texts_that_share_no_word(run, notes, encoders):
    arguments = "notes.csv --text note -k2 --model m.cass -o out.npy --json"
    done = run("cluster", *arguments.split(), "--encoder", FOR_TEXTS)
    food, bank = np.load("out.npy")[[0, 18]]
    assert np.load("out.npy").tolist() == [food] * 18 + [bank] * 18 + [-1]
    assert (done.json["n_features"], done.json["n_missing"]) == (384, 0)
    assert set(done.json["distinctive"][bank][:2]) == {"euros", "fees"}
    labels, said = predicted(run, "Cancel my transaction", "Roast carrots in oil. " * 200, " ")
    assert labels == [bank, food, -1]
    assert "1 text(s) are longer than the encoder reads" in said


def test_a_picture_encoder_takes_photographs_of_any_size(run, encoders):
    for scene in ("china", "flower"):
        Path("photos", scene).mkdir(parents=True)
        whole = Image.fromarray(load_sample_image(f"{scene}.jpg"))
        for i in range(6):
            whole.crop((20 * i, 10 * i, 450 + 30 * i, 400)).save(f"photos/{scene}/{i}.jpg")
    Path("new").mkdir()
    whole.convert("L").resize((99, 70)).save("new/flower.png")

    arguments = "photos -k2 --truth folders --model m.cass --json -o out.npy --report r.html"
    done = run("cluster", *arguments.split(), "--encoder", FOR_PICTURES)
    assert done.json["accuracy"] == 1
    assert done.json["read"] == "12 pictures from photos; 2 classes from subfolder names"
    assert cass.load_model("m.cass").layout_["encoder"]["name"] == FOR_PICTURES
    flowers = np.load("out.npy")[-1]
    run("predict", "m.cass", "new", "-o", "new.npy")
    assert np.load("new.npy").tolist() == [flowers]
    np.save("stack.npy", np.array([whole.resize((120, 80))] * 2))
    done = run("predict", "m.cass", "stack.npy", "-o", "new.npy")
    assert "images of 120x80 pixels" in done.out
    assert np.load("new.npy").tolist() == [flowers] * 2


def test_weak_clusters_of_pictures_suggest_an_encoder(run):
    np.save("x.npy", np.random.default_rng(0).random((90, 64)))
    flat, shaped = (run("cluster", "x.npy", "-k3", *more) for more in ([], ["--image-shape=8x8"]))
    assert "warning" in flat.err
    assert "--encoder" not in flat.err
    assert f"--encoder {FOR_PICTURES}" in shaped.err
