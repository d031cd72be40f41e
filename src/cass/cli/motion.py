"""`cass motion`"""

from typing import Any

import cass
from cass.cli import options
from cass.cli.cluster import fit_and_write
from cass.cli.outputs import check_outputs
from cass.cli.reading import READING
from cass.cli.summaries import add_input
from cass.cli.terminal import Summary


@options.command(
    *(options.SOURCE, options.COUNT, options.TRUTH, options.OUTPUT),
    *(options.EVIDENCE, options.RUN, READING),
)
def motion(
    file: str, n_clusters: Any, truth: str, seed: int, n_jobs: int, as_json: bool, **_: Any
) -> None:
    """Sort tracked points by the rigid motion that they follow.

    FILE is a Hopkins .mat file, a points x frames x 2 array, or a table with the columns track,
    frame, x and y, in pixels.
    """
    summary = Summary(as_json)
    check_outputs()
    dataset = cass.load_tracks(file, truth=truth, **READING.given())
    add_input(summary, dataset)
    model = cass.MotionSegmentation(n_clusters, n_jobs=n_jobs, random_state=seed)
    fit_and_write(summary, model, dataset)
    summary.show()
