"""Find and read the paper's three data sets."""

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path

import numpy as np

from cass.read import Dataset, load_samples, load_tracks
from cass.runtime.arrays import Array

IMAGES_PER_DIGIT = 50


@dataclass(frozen=True)
class Task:
    """Samples in rows, and their classes, numbered from 0."""

    samples: Array
    truth: Array

    @property
    def n_classes(self) -> int:
        return int(self.truth.max()) + 1

    @cached_property
    def digest(self) -> str:
        content = repr(self.samples.shape).encode() + self.samples.tobytes() + self.truth.tobytes()
        return sha256(content).hexdigest()

    def first_classes(self, count: int) -> "Task":
        if self.n_classes < count:
            raise ValueError(
                f"The experiment needs {count} classes; the data have {self.n_classes}."
            )
        return Task(self.samples[self.truth < count], self.truth[self.truth < count])


def sequences(folder: Path) -> list[Task]:
    """The tracks in normalised coordinates, as the paper uses them."""
    paths = _find(
        folder,
        ["hopkins155/*/*_truth.mat", "*/*_truth.mat"],
        "Hopkins 155 is published at http://www.vision.jhu.edu/data/hopkins155/. The layout read "
        "is hopkins155/NAME/NAME_truth.mat, with the variables x and s.",
    )
    return [_task(load_tracks(path, variable="x", truth="s")) for path in paths]


def faces(folder: Path) -> Task:
    path, *_ = _find(
        folder,
        ["yaleb/YaleB.mat", "YaleB.mat", "yaleb/YaleB_32x32.mat", "YaleB_32x32.mat"],
        "Extended Yale B at 32 × 32 pixels is published with the code of the LSR paper (Lu et al., "
        "ECCV 2012), and at http://www.cad.zju.edu.cn/home/dengcai/Data/FaceData.html. The layout "
        "read is yaleb/YaleB.mat or YaleB_32x32.mat, with the images in `fea` and people in `gnd`.",
    )
    return _task(load_samples(path, variable="fea", truth="gnd"))


def digits(folder: Path) -> Task:
    """The first 50 training images of each digit."""
    names = ["train_first50_per_digit.csv", "train-images-idx3-ubyte*"]
    path, *_ = _find(
        folder,
        [f"{subfolder}{name}" for name in names for subfolder in ("mnist/", "")],
        "MNIST is published at http://yann.lecun.com/exdb/mnist/. The layout read is "
        "mnist/train-images-idx3-ubyte.gz beside train-labels-idx1-ubyte.gz, or "
        "mnist/train_first50_per_digit.csv with a column `label` and one for each pixel.",
    )
    labels = path.with_name(path.name.replace("images-idx3", "labels-idx1"))
    task = _task(load_samples(path, truth="label" if path.suffix == ".csv" else labels))
    firsts = [np.flatnonzero(task.truth == c)[:IMAGES_PER_DIGIT] for c in range(task.n_classes)]
    rows = np.concatenate(firsts)
    return Task(task.samples[rows], task.truth[rows])


def _find(folder: Path, patterns: list[str], advice: str) -> list[Path]:
    """The files that match the first pattern that any do."""
    for pattern in patterns:
        if paths := sorted(folder.glob(pattern)):
            return paths
    raise FileNotFoundError(f"The data are not in {folder}. {advice}")


def _task(dataset: Dataset) -> Task:
    truth = np.unique(np.asarray(dataset.truth), return_inverse=True)[1]
    return Task(dataset.data.reshape(len(truth), -1), truth)
