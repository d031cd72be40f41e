"""Tracks as a reader finds them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cass.read.labels import Labels

# DeepLabCut's own default for the likelihood below which it hides a point.
LEAST_LIKELIHOOD = 0.6


@dataclass(frozen=True)
class Tracks:
    points: NDArray[np.float64]  # Points × frames × 2, NaN where unseen.
    origin: str
    names: list[str] | None = None
    labels: Labels | None = None
    notes: list[str] = field(default_factory=list)
