"""The linear view: trace-Lasso graphs, one for each rank that the motions may have together.

Under an affine camera, the whole tracks of one rigid body lie in a subspace of their own.
"""

from dataclasses import dataclass

import numpy as np

from cass.coefficients.trace_lasso import represent
from cass.graphs.affinity import sharpened
from cass.graphs.spectrum import laplacian_spectrum
from cass.motion.graph import Graph
from cass.motion.tracks import Tracks
from cass.runtime.linalg import svd, unit_rows
from cass.runtime.parallel import map_blocks
from cass.solvers.single import MAX_ITER
from cass.solvers.solution import Solutions
from cass.solvers.stacked import Settings

LINEAR = "linear"

# The weight of the trace Lasso, and the power that sharpens its graph. Both come from a prototype
# that was tried on all of Hopkins 155.
ALPHA = 0.03
POWER = 4

SETTINGS = Settings("squared", tol=1e-3, max_iter=MAX_ITER)

# Two motions have this many possible ranks. More motions have more, of which as many are tried.
MAX_RANKS = 6

# Directions that are this much shorter than the first hold only the rounding of float32.
ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class LinearGraph(Graph):
    """Links from the tracks' coefficients in their `rank` leading directions."""

    rank: int
    solution: Solutions


def plausible_ranks(n_motions: int, *, coarse: bool = False) -> list[int]:
    """From motions that differ by a shift, k + 1, to independent rigid motions, 4k.

    With `coarse`, high ranks are even, so that different counts share more of their graphs.
    """
    lowest, highest = n_motions + 1, 4 * n_motions
    if highest - lowest < MAX_RANKS:
        return list(range(lowest, highest + 1))
    ranks = [round(rank) for rank in np.geomspace(lowest, highest, MAX_RANKS).tolist()]
    return [2 * round(rank / 2) if coarse and rank > 8 else rank for rank in ranks]


def linear_graphs(tracks: Tracks, ranks: list[int], n_eigenvalues: int) -> dict[int, LinearGraph]:
    """A graph for each rank. Ranks above that of the tracks share one."""
    left, values, _ = svd(tracks.steps - tracks.steps.mean(axis=0))
    # The constant turns affine subspaces into linear ones.
    constant = np.full(len(tracks), len(tracks) ** -0.5)
    directions = np.column_stack([constant, left[:, values > ROUNDING * values[0]]])

    def build(rank: int) -> LinearGraph:
        solution = represent(unit_rows(directions[:, :rank]), ALPHA, None, SETTINGS)
        affinity = sharpened(solution.coef, POWER)
        spectrum = laplacian_spectrum(affinity, n_eigenvalues)
        return LinearGraph(LINEAR, affinity, spectrum, rank, solution)

    # In as many directions as there are tracks, the tracks would be orthogonal, and have no links.
    usable = {rank: min(rank, directions.shape[1], len(tracks) - 1) for rank in ranks}
    slowest_first = sorted(set(usable.values()), reverse=True)
    # A single graph runs in this thread, where `represent` can share out its problems.
    built = map_blocks(build, slowest_first, "solving" if len(slowest_first) > 1 else None)
    return {rank: built[slowest_first.index(usable[rank])] for rank in ranks}
