"""Each cluster as some of its members. It suits clusters that are curved, or in several parts."""

from dataclasses import dataclass

import numpy as np

from cass.coefficients.candidates import nearest_among
from cass.coefficients.knn import neighbour_weights
from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows

N_VOTERS = 8


@dataclass(frozen=True)
class Neighbours:
    """`members` are unit vectors in float32, and `labels` their clusters."""

    members: Array
    labels: Array
    signed: bool

    def predict(self, points: Array, own: Array | None = None) -> Array:
        chosen: Array = self.chances(points, own).argmax(axis=1)
        return chosen

    def chances(self, points: Array, own: Array | None = None) -> Array:
        """Let the nearest members vote. `own` is each point's place among them, to leave out."""
        count = min(N_VOTERS, len(self.members) - 1)
        unit = unit_rows(points).astype(np.float32)
        nearest, cosines = nearest_among(unit, self.members, count, own, signed=self.signed)
        votes = np.zeros((len(points), self.labels.max() + 1))
        weights = neighbour_weights(cosines) + 1e-9 / np.arange(1, count + 1)
        np.add.at(votes, (np.arange(len(points))[:, None], self.labels[nearest]), weights)
        shares: Array = votes / votes.sum(axis=1, keepdims=True)
        return shares
