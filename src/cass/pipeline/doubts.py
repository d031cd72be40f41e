"""What should temper trust in a run's labels."""

from collections.abc import Iterator

import numpy as np

from cass.pipeline.run import Result


def doubts(result: Result) -> Iterator[str]:
    partition, n_wanted = result.fit.partition, result.fit.vote.ballot.n_clusters
    if n_blank := np.count_nonzero(result.placing.is_blank):
        yield (
            f"{n_blank:,} sample(s) are empty (all zeros, wholly missing, or filled with a "
            "no-data value such as -9999) and get the label -1."
        )
    if (n_found := partition.labels.max() + 1) < n_wanted:
        yield f"The graph tells only {n_found} groups apart, not {n_wanted}."
    if (n_kept := np.count_nonzero(np.bincount(result.placing.labels + 1)[1:])) < n_found:
        yield f"Some clusters hold only outliers, so {n_kept} are left, not {n_found}."
    if partition.verdict.doubtful:
        yield str(partition.verdict)
