"""Several methods on one input: a row of figures for each."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
from sklearn.metrics import adjusted_rand_score

from cass.explain.scores import score_labels
from cass.runtime.arrays import Array
from cass.runtime.doubt import ClusteringWarning

# From a seed to the labels, and the trust in them if the method has a measure of it.
Entrant = Callable[[int], tuple[Array, float | None]]

SCORES = ("accuracy", "ari", "nmi")


@dataclass
class Row:
    """One method's `labels` for each seed and its `figures` over them, or the `error` it met."""

    labels: list[Array] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    error: Exception | None = None


def enter(entrant: Entrant, seeds: Sequence[int], truth: Array | None, against: Row | None) -> Row:
    """Means over the seeds, and each score's standard deviation.

    The agreement is with the row `against`, or with this one itself if that is None.
    """
    row, runs = Row(), []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            warnings.simplefilter("ignore", ClusteringWarning)  # The trust says it.
            for seed in seeds:
                start = time.perf_counter()
                labels, trust = entrant(seed)
                seconds = time.perf_counter() - start
                row.labels.append(labels)
                runs.append({"n_clusters": labels.max() + 1, "trust": trust, "seconds": seconds})
    except Exception as error:  # Whatever ends one method must not end the others.
        return Row(error=error.with_traceback(None))
    row.warnings = list(dict.fromkeys(str(each.message) for each in caught))
    for run, labels, theirs in zip_longest(runs, row.labels, (against or row).labels):
        run["agreement"] = None if theirs is None else adjusted_rand_score(theirs, labels)
        if truth is not None and (scores := score_labels(truth, labels)):
            run |= {name: getattr(scores, name) for name in SCORES}
    for name in (name for name, value in runs[0].items() if value is not None):
        values = np.array([run[name] for run in runs])
        row.figures[name] = float(values.mean())
        if name in SCORES:
            row.figures[f"{name}_sd"] = float(values.std())
    return row
