"""What should temper trust in a run's labels."""

from collections.abc import Iterator

import numpy as np

from cass.pipeline.run import Result
from cass.subspaces.gaussians import WEAK_EVIDENCE

# Below this agreement, the sets of the suite's tuning half were all under 75 % right.
LOW_AGREEMENT = 0.6


def doubts(result: Result) -> Iterator[str]:
    clustering = result.fit.clustering
    verdict, n_found = clustering.verdict, clustering.labels.max() + 1
    if n_blank := np.count_nonzero(result.placing.is_blank):
        yield (
            f"{n_blank:,} sample(s) are empty (all zeros, wholly missing, or filled with a "
            "no-data value such as -9999) and get the label -1."
        )
    if n_found < verdict.n_clusters:
        yield f"The graph tells only {n_found} groups apart, not {verdict.n_clusters}."
    # Clusters that are each one sample many times over are exact, whatever the evidence says.
    n_points = len(verdict.trials[0].solved.sight.points)
    if n_found == 1 or n_points == n_found <= np.sum(result.placing.labels >= 0) / 2:
        return
    if clustering.evidence < WEAK_EVIDENCE:
        yield (
            f"The clusters are weak: {n_found} subspaces describe these samples no better than "
            "one does. The data may have no subspace structure, or too few samples to show it."
        )
    elif (agreement := verdict.agreement) < LOW_AGREEMENT:
        yield (
            f"The cuts disagree (agreement {agreement:.2f} of 1), so other partitions are about as "
            "plausible as this one. The clusters may overlap, or their number may be another."
        )
