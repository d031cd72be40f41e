import json

import numpy as np
import pytest

from cass.read import load_samples


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def save(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def read(save):
    """Load samples from text or bytes."""
    return lambda content, **options: load_samples(save(content), **options)


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr("cass.runtime.memory.available_bytes", lambda: 2**20)
    monkeypatch.setattr("cass.runtime.memory._TRIVIAL_BYTES", 0)


@pytest.fixture
def counts():
    """12 samples of 10 whole numbers, a fifth of them zero."""
    rng = np.random.default_rng(0)
    return rng.integers(1, 90, (12, 10)) * (rng.random((12, 10)) > 0.2).astype(float)


@pytest.fixture
def layout_of():
    """The layout of a data set, as it comes back from a model file."""
    return lambda dataset: json.loads(json.dumps(dataset.layout))
