"""What the benchmarks share: the public data sets, clocks, and table rows."""

import os
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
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
