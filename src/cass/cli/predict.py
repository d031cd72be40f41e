"""`cass predict`"""

from typing import Any

import click

import cass
from cass.cli import options
from cass.cli.outputs import check_outputs, write_outputs
from cass.cli.reading import SAMPLE_READING
from cass.cli.summaries import add_labels, describe_input

_MODEL = options.Group(click.Argument(["model_file"], metavar="MODEL"))


@options.command(_MODEL, options.SOURCE, options.TRUTH, options.OUTPUT, SAMPLE_READING)
def predict(model_file: str, file: str, truth: str, as_json: bool, **_: Any) -> None:
    """Place new samples in the clusters of a saved model.

    FILE is read as the model's own data were. Columns are matched by name.
    """
    check_outputs()
    model = cass.load_model(model_file)
    layout = model.layout_
    if hasattr(model, "feature_names_in_"):  # It was fitted on a data frame, in Python.
        layout = layout or {"feature_names": list(model.feature_names_in_)}
        del model.feature_names_in_  # The reader matches the names, and passes on a plain array.
    dataset = cass.load_samples(file, truth=truth, like=layout, **SAMPLE_READING.given())
    summary = describe_input(dataset)
    with summary.working():
        labels, scores = model.predict(dataset.data), model.score_samples(dataset.data)
    add_labels(summary, labels, model.n_clusters_, dataset.truth)
    write_outputs(summary, dataset, {"cluster": labels, "fit": scores.round(6)})
    summary.show(as_json)
