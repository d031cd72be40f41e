"""`cass cluster`"""

from typing import TYPE_CHECKING, Any

import cass
from cass.cli import options
from cass.cli.outputs import check_outputs, write_outputs
from cass.cli.reading import SAMPLE_READING
from cass.cli.summaries import add_fit, add_labels, describe_input
from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.read import Dataset

_STORING = options.Group(
    options.option("--model", type=options.FILE, help="Save the model, for `cass predict`."),
    options.option("--save-completed", type=options.FILE, help="Write the data with no gaps."),
)


@options.command(
    *(options.SOURCE, options.COUNT, options.METHOD, options.TRUTH, options.OUTPUT),
    *(options.EVIDENCE, _STORING, options.RUN, SAMPLE_READING, options.PARAMETERS),
)
def cluster(
    file: str,
    n_clusters: Any,
    method: str,
    truth: str,
    seed: int,
    n_jobs: int,
    as_json: bool,
    **_: Any,
) -> None:
    """Cluster a table, an array or a folder of images.

    FILE may be - for standard input. Whatever is not given is chosen from the data.
    """
    check_outputs()
    model = options.make_clusterer(method, n_clusters=n_clusters, n_jobs=n_jobs, random_state=seed)
    dataset = cass.load_samples(file, truth=truth, **SAMPLE_READING.given())
    fit_and_write(model, dataset).show(as_json)


def fit_and_write(model: Any, dataset: "Dataset") -> Summary:
    """What every command that finds clusters does once it has read its input."""
    summary = describe_input(dataset)
    with summary.working():
        model.fit(dataset.data)
    add_labels(summary, model.labels_, model.n_clusters_, dataset.truth)
    add_fit(summary, model)
    write_outputs(
        summary, dataset, {"cluster": model.labels_, "fit": model.scores_.round(6)}, model
    )
    return summary
