"""Check and name cluster labels."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Labels = NDArray[np.intp]


def as_labels(labels: ArrayLike, n_samples: int | None = None) -> Labels:
    """Return `labels` as integers, refusing anything but one label for each sample."""
    values = np.asarray(labels)
    if values.ndim != 1 or values.size == 0:
        raise ValueError(f"labels must be a non-empty 1-D array, but have shape {values.shape}.")
    if n_samples is not None and len(values) != n_samples:
        raise ValueError(f"There are {len(values):,} labels for {n_samples:,} samples.")
    numeric = values.dtype.kind in "biuf" and np.isfinite(values).all()
    if not numeric or values.min() < -1 or (values % 1).any():
        raise ValueError("labels must be whole numbers from 0, or -1 for a sample in no cluster.")
    return values.astype(np.intp)


def cluster_name(label: int) -> str:
    """Return what a tick or a legend calls the cluster."""
    return "none" if label < 0 else str(label)
