"""`cass cluster`"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cass
from cass.cli import options
from cass.cli.clusterer import check_parameters, make_clusterer
from cass.cli.exploring import EXPLORING, N_QUESTIONS, Corrections, add_levels
from cass.cli.outputs import JOIN, Writer, check_outputs, own_columns, write_outputs
from cass.cli.results import columns_of, evidence_writers
from cass.cli.samples import ENCODER, encode, read_samples
from cass.cli.summaries import add_clustering, add_distinctive, add_input
from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.read import Dataset

_STORING = options.Group(
    options.option("--model", type=options.FILE, help="Save the model, for `cass predict`."),
    options.option("--save-completed", type=options.FILE, help="Write the data with no gaps."),
)


@options.command(
    *(options.SOURCE, options.COUNT, options.METHOD, options.TRUTH, options.OUTPUT, JOIN),
    *(options.EVIDENCE, _STORING, EXPLORING, options.RUN, options.SAMPLE_READING, ENCODER),
    options.PARAMETERS,
)
def cluster(
    file: str, n_clusters: Any, method: str, truth: str | None, seed: int, n_jobs: int,
    as_json: bool, levels: Sequence[int] | None, like: Path | None, output: Path | None,
    report: Path | None, **_: Any,
) -> None:  # fmt: skip
    """Cluster a table, an array, texts or a folder of images.

    FILE may be - for standard input. Whatever is not given is chosen from the data.
    """
    summary = Summary(as_json)
    check_parameters(method)
    check_outputs()
    earlier: Any = like and cass.load_model(like.expanduser())
    dataset = read_samples(file, truth=truth)
    add_input(summary, dataset)
    from cass.explore.samples import Samples
    from cass.explore.sheet import write_questions

    own, corrections = own_columns(dataset), Corrections.given(summary, dataset)
    encoded = encode(summary, dataset)
    clusterer = make_clusterer(method, encoded, n_jobs=n_jobs, random_state=seed)
    with summary.working("clustering"):
        result = cass.cluster(Samples(dataset, encoded), n_clusters, method=clusterer, like=earlier)
    with summary.working("describing"):
        first, result = result, corrections.apply(summary, result)
        nested, model = add_levels(summary, result, levels or ()), result.model
        if result is not first:  # The fit's verdict is not this one's.
            summary.warnings = [each for each in summary.warnings if each != str(first._verdict)]
            summary.warnings += [str(result._verdict)] * result._verdict.doubtful
        add_clustering(summary, encoded, model)
        add_distinctive(summary, found := result._descriptions)
        others = result._others(nested or None) if report else []
    columns = columns_of(model) | {f"cluster_{x.labels.max() + 1}": x.labels for x in nested}

    def write_annotated(path: Path) -> None:
        from cass.explore.annotation import map_of, write_copy

        write_copy(file, path, columns, map_of(result._partition.fitted))

    writers: dict[str, Writer] = {
        **evidence_writers(summary, dataset, model, found, others),
        "save_completed": lambda path: _write_completed(path, model, encoded),
        "model": lambda path: cass.save_model(model, path, layout=encoded.layout),
        "ask": lambda path: write_questions(path, result.questions(N_QUESTIONS), dataset, found),
    }
    if output and output.suffix.lower() == ".h5ad":
        writers["output"] = write_annotated
    write_outputs(summary, dataset, columns, own, writers)
    summary.show()


def _write_completed(path: Path, model: Any, dataset: "Dataset") -> None:
    from cass.write import write_matrix

    data = dataset.data
    if model.n_missing_:  # A model keeps no copy of data that it streamed from a file.
        data = model.complete(data) if model.completed_ is None else model.completed_
    write_matrix(path, data, dataset.feature_names)
