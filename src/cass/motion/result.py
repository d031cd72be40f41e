"""What is found in a clip, short or long."""

from dataclasses import dataclass

from cass.runtime.arrays import Array, Matrix
from cass.subspaces.subspace import Subspace


@dataclass(frozen=True)
class Motions:
    """`MotionSegmentation` describes the fields. Rows are the tracks, in the caller's order."""

    labels: Array
    scores: Array
    confidence: Array
    trust: float
    subspaces: list[Subspace]
    count_scores: dict[int, float]
    view_weights: dict[str, float]
    weak: bool
    rank: int
    representation: Matrix
    gaps: Array
    affinity: Matrix
    eigenvalues: Array
    embedding: Array
