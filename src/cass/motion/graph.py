"""The graph that one view makes of the tracks."""

from dataclasses import dataclass

import numpy as np

from cass.cuts.normalized import embed, number_by_appearance, split
from cass.graphs.spectrum import Spectrum
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero
from cass.vote.count import COUNT_FLOOR


@dataclass(frozen=True, eq=False)
class Graph:
    view: str
    affinity: Matrix
    spectrum: Spectrum

    def cut(self, n_pieces: int, seed: int) -> Array:
        """Normalized Cuts. Tracks without links get -1."""
        embedding = embed(self.spectrum.vectors, n_pieces)
        return number_by_appearance(split(embedding, n_pieces, seed, n_init=2))

    def eigengap(self, count: int) -> float:
        """How much dearer one more cut is than the last of `count`, as a logarithm."""
        costs = self.spectrum.values[count - 1 : count + 1] + COUNT_FLOOR
        return float(np.log(costs[1] / costs[0])) if len(costs) == 2 else 0.0

    def links_between(self, labels: Array) -> Array:
        """Entry (a, b) is the share of cluster a's links that lead to cluster b."""
        members = labels[:, None] == np.arange(labels.max() + 1)
        links = members.T @ (self.affinity @ members.astype(float))
        shares: Array = links / nonzero(links.sum(axis=1, keepdims=True))
        return shares

    def normalised_cut(self, labels: Array) -> float:
        """The share of each cluster's links that leave it, summed over the clusters."""
        return float(np.sum(1 - np.diag(self.links_between(labels))))
