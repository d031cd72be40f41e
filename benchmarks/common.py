"""What the benchmarks share: the public data sets, clocks, and table rows."""

import os
import pickle
import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from subprocess import PIPE
from typing import Any

import numpy as np

import cass

SEEDS = range(3)


def data_file(name: str) -> Path:
    if "CASS_DATA" not in os.environ:
        sys.exit("Set CASS_DATA to the folder of the public data sets; see docs/benchmarks.md.")
    return Path(os.environ["CASS_DATA"], name)


def yale_b(last: int, first: int = 1) -> tuple[Any, Any]:
    faces: Any = cass.load_samples(data_file("yaleb/YaleB.mat"), truth="gnd")
    chosen = (first <= faces.truth) & (faces.truth <= last)
    return faces.data[chosen], faces.truth[chosen]


def mnist_500() -> tuple[Any, Any]:
    digits = cass.load_samples(data_file("mnist/train_first50_per_digit.csv"), truth="label")
    return digits.data, digits.truth


def mnist_test() -> tuple[Any, Any]:
    labels = data_file("mnist/t10k-labels-idx1-ubyte.gz")
    digits = cass.load_samples(data_file("mnist/t10k-images-idx3-ubyte.gz"), truth=labels)
    return digits.data.astype(float), digits.truth


def fashion() -> tuple[Any, Any]:
    """All 70,000 pictures, from where Debian's dataset-fashion-mnist puts them."""
    folder = Path(os.environ.get("CASS_FASHION", "/usr/share/datasets/fashion-mnist"))
    parts = [
        cass.load_samples(
            folder / f"{part}-images-idx3-ubyte.gz", truth=folder / f"{part}-labels-idx1-ubyte.gz"
        )
        for part in ("train", "t10k")
    ]
    return np.concatenate([p.data for p in parts]), np.concatenate([p.truth for p in parts])


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def peak_gib() -> float:
    """The most memory that this process has held."""
    if (status := Path("/proc/self/status")).exists():  # Linux's rusage counts the parent's too.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**20
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**30


def percent(shares: Iterable[float]) -> str:
    values = 100 * np.array(list(shares))
    return f"{values.mean():.1f} ± {values.std():.1f}"


def row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def warm_up() -> None:
    """Compile or load every kernel that a fit can use."""
    with warnings.catch_warnings(action="ignore"):
        cass.CASS("auto").fit(np.random.default_rng(0).random((600, 30)))
        cass.CASS(5).fit(cass.make_subspaces(n_samples=100, noise=1, random_state=0)[0])


class Release:
    """Release 0.1, in an environment and a process of its own, so that the two can take turns."""

    def __init__(self, environment: str) -> None:
        self.command = [str(Path(environment, "bin", "python")), __file__]

    def __enter__(self) -> "Release":
        clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self.process: Any = subprocess.Popen(self.command, env=clean, stdin=PIPE, stdout=PIPE)
        warm_up()
        pickle.load(self.process.stdout)
        return self

    def __exit__(self, *_: object) -> None:
        self.process.communicate()

    def fit(self, X: Any, n_clusters: int) -> tuple[Any, float, float]:
        """Its default's labels, seconds and peak GiB. X may be the path of a .npy file."""
        pickle.dump((X, n_clusters), self.process.stdin)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)


def _serve() -> None:
    warnings.simplefilter("ignore")
    warm_up()
    answer = None
    while True:
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.flush()
        try:
            X, n_clusters = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        X = np.load(X) if isinstance(X, str) else X
        fit = partial(cass.CASS(n_clusters, random_state=0).fit_predict, X)
        answer = (*timed(fit), peak_gib())


if __name__ == "__main__":
    _serve()
