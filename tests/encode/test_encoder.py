"""Finding and loading a model. The models here are tiny and local, and the hub is a stand-in."""

import json
import shutil
import sys
from unittest.mock import Mock

import numpy as np
import pytest

import cass
from cass.encode import with_features
from cass.encode.encoder import find_encoder

PICTURES = cass.Dataset(np.random.default_rng(0).random((3, 100)), image_shape=(10, 10))
TEXTS = cass.Dataset(np.empty((2, 0)), texts=["a cat", "a dog"])
TINY = {"hidden_size": 8, "intermediate_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1}


def library(name):
    return pytest.importorskip(name, reason="needs the extra `encoders`")


def save_picture_model(folder, kind, seed=0):
    transformers = library("transformers")
    transformers.set_seed(seed)
    seeing = {**TINY, "image_size": 16, "patch_size": 8}
    if kind == "classifier":
        model = transformers.ViTForImageClassification(transformers.ViTConfig(**seeing))
    elif kind == "masking":
        model = transformers.ViTMAEModel(transformers.ViTMAEConfig(**seeing))
    elif kind == "convolutional":
        config = transformers.ResNetConfig(embedding_size=8, hidden_sizes=[8], depths=[1])
        model = transformers.ResNetModel(config)
    else:
        config = transformers.CLIPConfig(text_config=TINY, vision_config=seeing, projection_dim=8)
        model = transformers.CLIPModel(config)
    model.save_pretrained(folder)
    preparation = {"image_processor_type": "ViTImageProcessor", "size": 16}
    (folder / "preprocessor_config.json").write_text(json.dumps(preparation))
    return str(folder)


@pytest.fixture
def folder(tmp_path):
    save_picture_model(tmp_path / "model", "classifier")
    return tmp_path / "model"


def change_config(folder, **changes):
    path = folder / "config.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize("kind", ["classifier", "masking", "convolutional", "with a text model"])
def test_a_local_model_gives_the_same_embeddings_each_time_it_loads(kind, tmp_path, cache_folder):
    name = save_picture_model(tmp_path / "model", kind)
    first = with_features(PICTURES, name).data
    shutil.rmtree(cache_folder)
    assert first.shape == (3, 8)
    assert not np.allclose(first[0], first[1])
    np.testing.assert_array_equal(with_features(PICTURES, name).data, first)


def test_a_masked_autoencoder_sees_every_patch_wherever_a_picture_stands(tmp_path, cache_folder):
    name = save_picture_model(tmp_path / "model", "masking")
    first = with_features(PICTURES, name).data
    shutil.rmtree(cache_folder)
    backwards = cass.Dataset(PICTURES.data[::-1], image_shape=(10, 10))
    np.testing.assert_allclose(with_features(backwards, name).data[::-1], first, atol=1e-5)


def test_a_second_run_does_not_even_load_the_libraries(folder, monkeypatch):
    first = with_features(PICTURES, str(folder))
    monkeypatch.setitem(sys.modules, "torch", None)
    np.testing.assert_array_equal(with_features(PICTURES, like=first.layout).data, first.data)


def test_a_changed_or_moved_encoder_is_noticed(folder, tmp_path):
    layout = with_features(PICTURES, str(folder)).layout
    copy = shutil.copytree(folder, tmp_path / "copy")
    assert with_features(PICTURES, str(copy), layout).data.shape == (3, 8)
    save_picture_model(folder, "classifier", seed=1)
    with pytest.raises(ValueError, match="may differ from the one"):
        with_features(PICTURES, like=layout)
    with pytest.warns(UserWarning, match="may differ from the one"):
        with_features(PICTURES, str(folder), layout)
    shutil.rmtree(folder)
    with pytest.raises(ValueError, match=r"There is no folder .*--encoder"):
        with_features(PICTURES, like=layout)


@pytest.mark.parametrize("dataset", [PICTURES, TEXTS], ids=["pictures", "texts"])
def test_a_models_own_code_is_never_run(dataset, folder, tmp_path):
    library("sentence_transformers")
    (folder / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    (folder / "tokenizer_config.json").write_text("{}")
    classes = {"AutoConfig": "own.Config", "AutoModel": "own.Model"}
    change_config(folder, model_type="own", auto_map=classes)
    with pytest.raises(ValueError, match="code of its own, which cass never runs"):
        with_features(dataset, str(folder))
    assert not (tmp_path / "ran").exists()


def test_missing_or_damaged_weights_are_refused(folder):
    change_config(folder, num_hidden_layers=2)
    with pytest.raises(ValueError, match="lack some of its weights"):
        with_features(PICTURES, str(folder))
    (folder / "model.safetensors").write_bytes(b"cut off")
    with pytest.raises(ValueError, match=r"^Cannot load the encoder [^\n]*$"):
        with_features(PICTURES, str(folder))


@pytest.mark.parametrize(
    ("file", "dataset", "cause"),
    [
        ("tokenizer.json", PICTURES, "takes texts, not pictures. Try --encoder facebook/"),
        ("preprocessor_config.json", TEXTS, "takes pictures, not texts. Try --encoder sentence"),
    ],
)
def test_a_model_of_the_other_kind_is_refused(file, dataset, cause, tmp_path):
    for name in ("config.json", file):
        (tmp_path / name).touch()
    with pytest.raises(ValueError, match=cause):
        with_features(dataset, str(tmp_path))


@pytest.mark.parametrize(
    ("failure", "advice"),
    [
        ("RepositoryNotFoundError", "Check its spelling"),
        ("GatedRepoError", "set HF_TOKEN"),
        ("LocalEntryNotFoundError", "Check the network"),
        ("HfHubHTTPError", "Check the network"),
    ],
)
def test_a_failed_download_says_what_to_do(failure, advice, monkeypatch):
    hub, kind = library("huggingface_hub"), getattr(library("huggingface_hub.errors"), failure)
    answered = {} if failure.startswith("Local") else {"response": Mock(headers={})}
    monkeypatch.setattr(hub, "snapshot_download", Mock(side_effect=kind("no", **answered)))
    with pytest.raises((ValueError, OSError), match=advice):
        find_encoder("some/model")


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "huggingface_hub", None)
    with pytest.raises(ImportError, match=r"\[encoders\]"):
        find_encoder("some/model")
