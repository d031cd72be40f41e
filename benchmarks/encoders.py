"""Accuracy on photographs and texts through the command, beside k-means on the same features.

The first run downloads two models and embeds the samples; later ones use the cache.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import SEEDS, data_file, heading, percent, row
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import normalize

import cass
from cass.encode.encoder import EXAMPLES

# The data, how to read them, and the encoder.
RUNS = [
    ("photos", {"truth": "folders"}, EXAMPLES["pictures"]),
    ("texts/agnews.csv", {"text": "text", "truth": "topic"}, EXAMPLES["texts"]),
    ("texts/banking77.csv", {"text": "text", "truth": "intent"}, EXAMPLES["texts"]),
    ("texts/agnews.csv", {"text": "text", "truth": "topic"}, None),
    ("texts/banking77.csv", {"text": "text", "truth": "intent"}, None),
]


def command_accuracy(*arguments: object) -> float:
    command = [sys.executable, "-m", "cass", "cluster", "--json", *map(str, arguments)]
    return float(json.loads(subprocess.check_output(command))["accuracy"])


def compare(name: str, reading: dict[str, str], encoder: str | None, features: Path) -> None:
    truth = cass.load_samples(data_file(name), **reading).truth
    k = len(np.unique(truth))
    flags = [
        f"--{flag}={value}" for flag, value in {**reading, "encoder": encoder}.items() if value
    ]
    ours = [
        command_accuracy(
            data_file(name), f"-k{k}", *flags, "--seed", seed, "--save-completed", features
        )
        for seed in SEEDS
    ]
    # k-means gets its usual preparation: TF-IDF for counts, and unit length.
    X = cass.load_samples(features).data
    X = normalize(X) if encoder else TfidfTransformer(sublinear_tf=True).fit_transform(X)
    rival = [
        cass.clustering_accuracy(truth, KMeans(k, n_init=10, random_state=seed).fit_predict(X))
        for seed in SEEDS
    ]
    row(
        Path(name).stem,
        f"{len(truth):,}",
        k,
        encoder or "word counts",
        percent(ours),
        percent(rival),
    )


if __name__ == "__main__":
    heading("data", "samples", "k", "features", "cass, %", "k-means, %")
    with tempfile.TemporaryDirectory() as folder:
        for run in RUNS:
            compare(*run, Path(folder, "features.npz"))
