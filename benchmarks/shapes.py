"""Pictures and cubes, through the command with only -k, beside k-means on the same features.

Usage: python benchmarks/shapes.py pictures|fashion|cubes|memory
"""

import contextlib
import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import common
import numpy as np
from common import data_file, heading, peak_gib, row
from scipy.io import loadmat
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA

import cass
from cass.cli import main
from cass.prepare.rows import map_rows
from cass.prepare.smoothing import Smoothing
from cass.prepare.source import Local
from cass.views.gradients import Edges


def command(*arguments: object) -> dict[str, Any]:
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        main(["cluster", *map(str, arguments), "--json"])
    return json.loads(out.getvalue())


def kmeans(features: Any, k: int, truth: Any) -> str:
    if features.shape[1] > 100:
        features = (
            PCA(100, random_state=0).fit(features[:: len(features) // 5000 + 1]).transform(features)
        )
    labels = KMeans(k, n_init=3, random_state=0).fit_predict(features)
    return f"{100 * cass.clustering_accuracy(truth, labels):.1f}"


def compare(sets: dict[str, tuple[Any, Any, tuple[int, int]]]) -> None:
    heading("pictures", "cass", "the view with most votes", "k-means, gradients", "k-means, pixels")
    for name, (X, truth, shape) in sets.items():
        k = len(set(truth))
        with tempfile.TemporaryDirectory() as folder:
            np.savez(Path(folder, "stack.npz"), pictures=X.reshape(-1, *shape), y=truth)
            found = command(Path(folder, "stack.npz"), "-k", k, "--truth", "y", "--no-cube")
        row(name, f"{100 * found['accuracy']:.1f}", next(iter(found["view_weights"])),
            kmeans(map_rows(Edges(shape, 4), X), k, truth), kmeans(X, k, truth))  # fmt: skip


def pictures() -> None:
    def of_suite(name: str) -> tuple[Any, Any, tuple[int, int]]:
        dataset = cass.load_samples(data_file(f"suite/{name}.mat"), truth="y")
        height, width = loadmat(data_file(f"suite/{name}.mat"))["shape"].ravel()
        return dataset.data, dataset.truth, (int(height), int(width))

    names = (
        "yaleb10",
        "yaleb38",
        "mnist500",
        "ar_faces",
        "umist",
        "alphadigits",
        "jaffe",
        "digits",
    )
    compare(
        {
            **{name: of_suite(name) for name in names},
            "MNIST 10,000": (*common.mnist_test(), (28, 28)),
        }
    )


def fashion() -> None:
    compare({"Fashion-MNIST 70,000": (*common.fashion(), (28, 28))})


def cubes() -> None:
    def mean_accuracy(path: Path, k: int, *more: str) -> float:
        runs = [command(path, "-k", k, "--truth", "gt", "--seed", s, *more) for s in range(5)]
        return 100 * float(np.mean([found["accuracy"] for found in runs]))

    heading("scene", "cass", "`--views auto`", "k-means, smoothed", "k-means, spectra")
    results = []
    for name in ("salinas_a", "pines_crop", "samson", "pines"):
        path = data_file(f"cubes/{name}.mat")
        scene: Any = cass.load_samples(path, truth="gt")
        k, source = len(set(scene.truth) - {None}), Local(scene.data)
        smoothed = Smoothing.fit(source, scene.map_shape, 1.5)(source, scene.map_shape)
        ours = [mean_accuracy(path, k), mean_accuracy(path, k, "--views", "auto")]
        theirs = [float(kmeans(features, k, scene.truth)) for features in (smoothed, scene.data)]
        results.append([*ours, *theirs])
        row(name, *np.round(results[-1], 1))
    row("**mean**", *np.mean(results, axis=0).round(1))


def memory(folder: str | None = None) -> None:
    """A scene of 1,000 × 1,000 × 200: five materials in fields, with noise."""
    if folder:
        scene, truth, labels = (Path(folder, f"{name}.npy") for name in ("scene", "gt", "labels"))
        found = command(scene, "-k", 5, "--cube", "--truth", truth, "-o", labels)
        ratio = peak_gib() * 2**30 / (4 * 200 * 1000**2)
        print(f"{found['accuracy']:.1%} right in {found['seconds']:.0f} s and {ratio:.2f} sizes")
        return
    rng, (y, x) = np.random.default_rng(0), np.indices((1000, 1000))
    truth, spectra = (y // 90 + 2 * (x // 70)) % 5, (2 + rng.random((5, 200))).astype(np.float32)
    scene = spectra[truth] + 0.3 * rng.standard_normal((1000, 1000, 200), np.float32)
    with tempfile.TemporaryDirectory() as made:
        np.save(Path(made, "scene.npy"), scene)
        np.save(Path(made, "gt.npy"), truth + 1)
        subprocess.run([sys.executable, __file__, "memory", made], check=True)


if __name__ == "__main__":
    parts: dict[str, Any] = {part.__name__: part for part in (pictures, fashion, cubes, memory)}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*sys.argv[2:])
