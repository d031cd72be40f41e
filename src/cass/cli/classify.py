"""`cass classify`"""

from typing import TYPE_CHECKING, Any

import cass
from cass.cli import options
from cass.cli.outputs import check_outputs, write_outputs
from cass.cli.reading import SAMPLE_READING
from cass.cli.summaries import add_settings, describe_input

if TYPE_CHECKING:
    from cass.read import Dataset

_LABELS = options.Group(
    options.option("--labels", metavar="NAME", required=True,
                   help="The known labels: a column, variable or file, empty or -1 where unknown."),
    options.option("--n-steps", type=options.NumberOr(int, auto="auto"), default="auto",
                   help="The length of the random walk. By default it is chosen from the data."),
)  # fmt: skip


@options.command(
    *(options.SOURCE, _LABELS, options.METHOD, options.TRUTH, options.OUTPUT),
    *(options.RUN, SAMPLE_READING, options.PARAMETERS),
)
def classify(
    file: str, labels: str, n_steps: Any, method: str, truth: str, seed: int, n_jobs: int,
    as_json: bool, **_: Any,
) -> None:  # fmt: skip
    """Fill in a partly labelled column.

    Labels spread by a random walk on the method's graph.
    """
    import numpy as np

    check_outputs()
    clusterer = options.make_clusterer(method, n_jobs=n_jobs)
    model = cass.RandomWalkClassifier(clusterer, n_steps=n_steps, random_state=seed)
    dataset, answers = _read(file, labels, truth)
    partial: Any = dataset.truth
    known: Any = np.array([-1 if label is None else label for label in partial], dtype="O")
    given = known != -1
    summary = describe_input(dataset)
    with summary.working():
        model.fit(
            dataset.data, known if any(isinstance(x, str) for x in known) else known.astype(int)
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
    if answers is not None and not given.all():
        accuracy = np.mean((model.transduction_.astype(str) == answers.astype(str))[~given])
        summary.add("Accuracy", f"{100 * accuracy:.1f} % of those not given", accuracy=accuracy)
    add_settings(summary, model.method_)
    probabilities = model.label_distributions_.round(6)
    columns = {
        "cluster": np.array(["" if label is None else label for label in model.transduction_]),
        "given": given.astype(int),
        "probability": probabilities.max(axis=1),
        **{f"p_{name}": p for name, p in zip(model.classes_, probabilities.T, strict=True)},
    }
    write_outputs(summary, dataset, columns)
    summary.show(as_json)


def _read(file: str, labels: str, truth: str | None) -> tuple["Dataset", Any]:
    """The samples with their partial labels, and the full truth. Neither becomes a feature."""
    reading = SAMPLE_READING.given()
    dataset = cass.load_samples(file, truth=labels, partial_truth=True, **reading)
    if truth is None:
        return dataset, None
    if file == "-":
        raise ValueError(
            "--truth with --labels reads the file twice, so it cannot be standard input."
        )
    scored = cass.load_samples(file, truth=truth, **reading)
    if ignored := set(dataset.feature_names or ()) - set(scored.feature_names or ()):
        reading["ignore"] = [*reading.get("ignore", ()), *ignored]
        dataset = cass.load_samples(file, truth=labels, partial_truth=True, **reading)
    return dataset, scored.truth
