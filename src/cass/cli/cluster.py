"""`cass cluster`"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cass
from cass.cli import options
from cass.cli.clusterer import check_parameters, make_clusterer
from cass.cli.exploring import EXPLORING, N_QUESTIONS, Corrections, add_levels
from cass.cli.outputs import JOIN, Writer, check_outputs, own_columns, write_outputs
from cass.cli.reading import SAMPLE_READING
from cass.cli.reporting import save_report
from cass.cli.samples import ENCODER, encode, read_samples
from cass.cli.summaries import add_clustering, add_input
from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.read import Dataset
    from cass.runtime.arrays import Array
    from cass.video.stills import Still

_STORING = options.Group(
    options.option("--model", type=options.FILE, help="Save the model, for `cass predict`."),
    options.option("--save-completed", type=options.FILE, help="Write the data with no gaps."),
)


@options.command(
    *(options.SOURCE, options.COUNT, options.METHOD, options.TRUTH, options.OUTPUT, JOIN),
    *(options.EVIDENCE, _STORING, EXPLORING, options.RUN, SAMPLE_READING, ENCODER),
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
    earlier = like and cass.load_model(like.expanduser())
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
        found = add_clustering(summary, dataset, model, encoded)
        others = result._others(nested or None) if report else []
    columns = results_of(model) | {f"cluster_{x.labels.max() + 1}": x.labels for x in nested}

    def write_annotated(path: Path) -> None:
        from cass.explore.annotation import map_of, write_copy

        write_copy(file, path, columns, map_of(result._partition.fitted))

    writers: dict[str, Writer] = {
        "save_affinity": lambda path: _write_affinity(path, model),
        "save_completed": lambda path: _write_completed(path, model, encoded),
        "report": lambda p: save_report(p, summary, dataset, model, others, descriptions=found),
        "model": lambda path: cass.save_model(model, path, layout=encoded.layout),
        "ask": lambda path: write_questions(path, result.questions(N_QUESTIONS), dataset, found),
    }
    if output and output.suffix.lower() == ".h5ad":
        writers["output"] = write_annotated
    write_outputs(summary, dataset, columns, own, writers)
    summary.show()


def fit_and_write(
    summary: Summary,
    model: Any,
    dataset: "Dataset",
    *,
    columns: "Mapping[str, Array] | None" = None,
    stills: "Sequence[Still]" = (),
    writers: Mapping[str, Writer] | None = None,
) -> None:
    """What a command with a model of its own does once it has read its input.

    The table of labels ends with `columns`. `stills` go into the report, and `writers` write the
    command's own outputs, by the name of their option.
    """
    with summary.working("clustering"):
        model.fit(dataset.data)
    with summary.working("describing"):
        found = add_clustering(summary, dataset, model)

    def write_page(path: Path) -> None:
        save_report(path, summary, dataset, model, descriptions=found, stills=stills)

    usual = {"save_affinity": lambda path: _write_affinity(path, model), "report": write_page}
    results = {**results_of(model), **(columns or {})}
    write_outputs(summary, dataset, results, writers={**usual, **(writers or {})})


def results_of(model: Any) -> "dict[str, Array]":
    sure = model.confidence_.astype(float).round(6)
    return {"cluster": model.labels_, "fit": model.scores_.round(6), "confidence": sure}


def _write_affinity(path: Path, model: Any) -> None:
    from cass.write import write_matrix

    write_matrix(path, model.affinity_matrix_)


def _write_completed(path: Path, model: Any, dataset: "Dataset") -> None:
    from cass.write import write_matrix

    data = dataset.data
    if model.n_missing_:  # A model keeps no copy of data that it streamed from a file.
        data = model.complete(data) if model.completed_ is None else model.completed_
    write_matrix(path, data, dataset.feature_names)
