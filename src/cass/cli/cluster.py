"""`cass cluster`"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cass
from cass.cli import options
from cass.cli.choices import add_fit
from cass.cli.clusterer import check_parameters, make_clusterer
from cass.cli.outputs import JOIN, Writer, check_outputs, own_columns, write_outputs
from cass.cli.reading import SAMPLE_READING
from cass.cli.reporting import write_report
from cass.cli.samples import ENCODER, encode, read_samples
from cass.cli.summaries import add_distinctive, add_input, add_labels, suggest_encoder
from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.read import Dataset
    from cass.runtime.arrays import Array
    from cass.video.stills import Still
    from cass.write.table import Columns

_STORING = options.Group(
    options.option("--model", type=options.FILE, help="Save the model, for `cass predict`."),
    options.option("--save-completed", type=options.FILE, help="Write the data with no gaps."),
)


@options.command(
    *(options.SOURCE, options.COUNT, options.METHOD, options.TRUTH, options.OUTPUT, JOIN),
    *(options.EVIDENCE, _STORING, options.RUN, SAMPLE_READING, ENCODER, options.PARAMETERS),
)
def cluster(
    file: str, n_clusters: int | str, method: str, truth: str | None, seed: int, n_jobs: int,
    as_json: bool, **_: Any,
) -> None:  # fmt: skip
    """Cluster a table, an array, texts or a folder of images.

    FILE may be - for standard input. Whatever is not given is chosen from the data.
    """
    summary = Summary(as_json)
    check_parameters(method)
    check_outputs()
    dataset = read_samples(file, truth=truth)
    add_input(summary, dataset)
    own = own_columns(dataset)
    encoded = encode(summary, dataset)
    model = make_clusterer(method, encoded, n_clusters=n_clusters, n_jobs=n_jobs, random_state=seed)
    fit_and_write(summary, model, dataset, encoded=encoded, own=own)
    summary.show()


def fit_and_write(
    summary: Summary,
    model: Any,
    dataset: "Dataset",
    *,
    encoded: "Dataset | None" = None,
    own: "Columns" = (),
    columns: "Mapping[str, Array] | None" = None,
    stills: "Sequence[Still]" = (),
    writers: Mapping[str, Writer] | None = None,
) -> None:
    """What every command that finds clusters does once it has read its input.

    The model is fitted on `encoded` if that is given. The table of labels starts with the input's
    `own` columns, and ends with `columns`. `stills` go into the report, and `writers` write the
    command's own outputs, by the name of their option.
    """
    from cass import write

    encoded = encoded or dataset
    with summary.working("clustering"):
        model.fit(encoded.data)
    with summary.working("describing"):
        add_labels(summary, model.labels_, model.n_clusters_, dataset.truth)
        distinctive = add_distinctive(summary, dataset, model.labels_)
        add_fit(summary, model)
        suggest_encoder(summary, encoded)
    write_outputs(
        summary,
        dataset,
        {"cluster": model.labels_, "fit": model.scores_.round(6), **(columns or {})},
        own,
        {
            "save_affinity": lambda path: write.write_matrix(path, model.affinity_matrix_),
            "save_completed": lambda path: _write_completed(path, model, encoded),
            "report": lambda path: write_report(path, summary, dataset, model, distinctive, stills),
            "model": lambda path: cass.save_model(model, path, layout=encoded.layout),
            **(writers or {}),
        },
    )


def _write_completed(path: Path, model: Any, dataset: "Dataset") -> None:
    from cass.write import write_matrix

    data = dataset.data
    if model.n_missing_:  # A model keeps no copy of data that it streamed from a file.
        data = model.complete(data) if model.completed_ is None else model.completed_
    write_matrix(path, data, dataset.feature_names)
