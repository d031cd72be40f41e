"""`cass classify`"""

from typing import TYPE_CHECKING, Any

import click

import cass
from cass.cli import options
from cass.cli.choices import add_settings
from cass.cli.clusterer import check_parameters, make_clusterer
from cass.cli.outputs import JOIN, check_outputs, own_columns, write_outputs
from cass.cli.samples import ENCODER, encode, read_samples
from cass.cli.summaries import add_input, add_scores
from cass.cli.terminal import Summary
from cass.estimators.names import METHODS, RESIDUAL

if TYPE_CHECKING:
    from cass.read import Dataset
    from cass.runtime.arrays import Array, Matrix

_LABELS = options.Group(
    options.option("--labels", metavar="NAME", required=True,
                   help="The known labels: a column, variable or file, empty or -1 where unknown."),
    options.option("--n-steps", type=options.NumberOr(int, auto="auto"), default="auto",
                   help="The length of the random walk. By default it is chosen from the data."),
    options.option("--method", type=click.Choice([*METHODS, RESIDUAL], case_sensitive=False),
                   default="cass", help="Whose graph to walk on, or residual; cass by default."),
)  # fmt: skip


@options.command(
    *(options.SOURCE, _LABELS, options.TRUTH, options.OUTPUT, JOIN),
    *(options.RUN, options.SAMPLE_READING, ENCODER, options.PARAMETERS),
)
def classify(
    file: str, labels: str, n_steps: Any, method: str, truth: str, seed: int, n_jobs: int,
    as_json: bool, **_: Any,
) -> None:  # fmt: skip
    """Fill in a partly labelled column.

    Labels spread by a random walk on the method's graph. With --method residual, a
    TraceLassoClassifier learns from the labelled samples alone.
    """
    summary = Summary(as_json)
    check_parameters(method)
    if method == RESIDUAL and n_steps != "auto":
        raise click.UsageError(f"--n-steps does not apply to --method {RESIDUAL}.")
    check_outputs()
    dataset, answers = _read(file, labels, truth)
    add_input(summary, dataset)
    own = own_columns(dataset)
    encoded = encode(summary, dataset)

    import numpy as np

    from cass.explain.scores import score_predictions

    partial: Any = dataset.truth
    known: Any = np.array([-1 if label is None else label for label in partial], dtype="O")
    given = known != -1
    known = known if any(isinstance(x, str) for x in known) else known.astype(int)
    model = make_clusterer(method, encoded, n_jobs=n_jobs)
    with summary.working("classifying"):
        if method == RESIDUAL:
            filled, chances = _by_residuals(model, encoded.data, known, given)
            way, details = "their residuals", {"view_weights": model.view_weights_}
        else:
            model = cass.RandomWalkClassifier(model, n_steps=n_steps, random_state=seed)
            model.fit(encoded.data, known)
            filled, chances = model.transduction_, model.label_distributions_
            way, details = f"a walk of {model.n_steps_} steps", {"n_steps": model.n_steps_}

    reached, n_classes = chances.any(axis=1), len(model.classes_)
    summary.add(
        "Labels",
        f"{given.sum():,} given in {n_classes} classes, {np.sum(reached & ~given):,} filled in by "
        f"{way}, {np.sum(~reached):,} not reached",
        n_clusters=n_classes,
        n_given=given.sum(),
        n_unplaced=np.sum(~reached),
        **details,
    )
    if answers is not None and (scores := score_predictions(answers, filled, ~given)):
        add_scores(summary, scores, f" of the {scores.n_scored:,} not given")
    if method != RESIDUAL:
        add_settings(summary, model.method_)
    probabilities = chances.round(6)
    columns = {
        "cluster": np.array(["" if label is None else label for label in filled]),
        "given": given.astype(int),
        "probability": probabilities.max(axis=1),
        **{f"p_{name}": p for name, p in zip(model.classes_, probabilities.T, strict=True)},
    }
    write_outputs(summary, dataset, columns, own)
    summary.show()


def _by_residuals(
    model: "cass.TraceLassoClassifier", data: "Matrix", known: "Array", given: "Array"
) -> tuple["Array", "Array"]:
    """Each sample's class and chances. Given labels are kept, and empty samples get none."""
    import numpy as np

    from cass.estimators.targets import decode_targets
    from cass.prepare.frames import is_frame
    from cass.prepare.source import as_source

    if len(rows := np.flatnonzero(given)) < 2:
        raise ValueError(
            f"{len(rows)} of {len(given):,} samples have a label. Give each class one."
        )
    model.fit(data[rows] if is_frame(data) else as_source(data).take(rows), known[rows])
    chances = model.predict_proba(data)
    chances[np.ptp(chances, axis=1) == 0] = 0
    chances[rows] = known[rows, None] == model.classes_
    return decode_targets(model.classes_, chances), chances


def _read(file: str, labels: str, truth: str | None) -> tuple["Dataset", Any]:
    """The samples with their partial labels, and the full truth. Neither becomes a feature."""
    if truth is not None and file == "-":
        raise click.UsageError(
            "--truth with --labels reads the file twice, so it cannot be standard input."
        )
    if truth is None:
        return read_samples(file, truth=labels, partial_truth=True), None
    # While one column of labels is still among the features, rows do not have a picture's length.
    given = options.SAMPLE_READING.given()
    flat: dict[str, Any] = {"image_shape": None, "size": None} if "image_shape" in given else {}
    dataset = read_samples(file, truth=labels, partial_truth=True, **flat)
    scored = read_samples(file, truth=truth, **flat)
    ignored = set(dataset.feature_names or ()) - set(scored.feature_names or ())
    if ignored or flat:
        ignore = [*given.get("ignore", ()), *ignored]
        dataset = read_samples(file, truth=labels, partial_truth=True, ignore=ignore)
    return dataset, scored.truth
