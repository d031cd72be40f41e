"""`cass classify`"""

from typing import TYPE_CHECKING, Any

import click

import cass
from cass.cli import options
from cass.cli.choices import add_settings
from cass.cli.clusterer import check_parameters, make_clusterer
from cass.cli.outputs import JOIN, check_outputs, own_columns, write_outputs
from cass.cli.reading import SAMPLE_READING
from cass.cli.samples import ENCODER, encode, read_samples
from cass.cli.summaries import add_input, add_scores
from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.read import Dataset

_LABELS = options.Group(
    options.option("--labels", metavar="NAME", required=True,
                   help="The known labels: a column, variable or file, empty or -1 where unknown."),
    options.option("--n-steps", type=options.NumberOr(int, auto="auto"), default="auto",
                   help="The length of the random walk. By default it is chosen from the data."),
)  # fmt: skip


@options.command(
    *(options.SOURCE, _LABELS, options.METHOD, options.TRUTH, options.OUTPUT, JOIN),
    *(options.RUN, SAMPLE_READING, ENCODER, options.PARAMETERS),
)
def classify(
    file: str, labels: str, n_steps: Any, method: str, truth: str, seed: int, n_jobs: int,
    as_json: bool, **_: Any,
) -> None:  # fmt: skip
    """Fill in a partly labelled column.

    Labels spread by a random walk on the method's graph.
    """
    summary = Summary(as_json)
    check_parameters(method)
    check_outputs()
    dataset, answers = _read(file, labels, truth)
    add_input(summary, dataset)
    own = own_columns(dataset)
    encoded = encode(summary, dataset)

    import numpy as np

    from cass.explain.scores import score_predictions

    clusterer = make_clusterer(method, encoded, n_jobs=n_jobs)
    model = cass.RandomWalkClassifier(clusterer, n_steps=n_steps, random_state=seed)
    partial: Any = dataset.truth
    known: Any = np.array([-1 if label is None else label for label in partial], dtype="O")
    given = known != -1
    with summary.working("classifying"):
        model.fit(
            encoded.data, known if any(isinstance(x, str) for x in known) else known.astype(int)
        )

    reached, n_classes = model.label_distributions_.any(axis=1), len(model.classes_)
    summary.add(
        "Labels",
        f"{given.sum():,} given in {n_classes} classes, {np.sum(reached & ~given):,} filled in by "
        f"a walk of {model.n_steps_} steps, {np.sum(~reached):,} not reached",
        n_clusters=n_classes,
        n_given=given.sum(),
        n_unplaced=np.sum(~reached),
        n_steps=model.n_steps_,
    )
    if answers is not None and (scores := score_predictions(answers, model.transduction_, ~given)):
        add_scores(summary, scores, f" of the {scores.n_scored:,} not given")
    add_settings(summary, model.method_)
    probabilities = model.label_distributions_.round(6)
    columns = {
        "cluster": np.array(["" if label is None else label for label in model.transduction_]),
        "given": given.astype(int),
        "probability": probabilities.max(axis=1),
        **{f"p_{name}": p for name, p in zip(model.classes_, probabilities.T, strict=True)},
    }
    write_outputs(summary, dataset, columns, own)
    summary.show()


def _read(file: str, labels: str, truth: str | None) -> tuple["Dataset", Any]:
    """The samples with their partial labels, and the full truth. Neither becomes a feature."""
    if truth is not None and file == "-":
        raise click.UsageError(
            "--truth with --labels reads the file twice, so it cannot be standard input."
        )
    if truth is None:
        return read_samples(file, truth=labels, partial_truth=True), None
    # While one column of labels is still among the features, rows do not have a picture's length.
    given = SAMPLE_READING.given()
    flat: dict[str, Any] = {"image_shape": None, "size": None} if "image_shape" in given else {}
    dataset = read_samples(file, truth=labels, partial_truth=True, **flat)
    scored = read_samples(file, truth=truth, **flat)
    ignored = set(dataset.feature_names or ()) - set(scored.feature_names or ())
    if ignored or flat:
        ignore = [*given.get("ignore", ()), *ignored]
        dataset = read_samples(file, truth=labels, partial_truth=True, ignore=ignore)
    return dataset, scored.truth
