"""`cass predict`"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

import cass
from cass.cli import options
from cass.cli.outputs import JOIN, check_outputs, own_columns, write_outputs
from cass.cli.samples import ENCODER, encode, read_samples
from cass.cli.summaries import add_input, add_labels
from cass.cli.terminal import Summary

_MODEL = options.Group(click.Argument(["model_file"], metavar="MODEL"))


@dataclass(frozen=True)
class _Scene:
    """A cube's pixels with the cube's shape, which tells a model their neighbours.

    Unlike a reshaped array, this also serves pixels that stay in their file.
    """

    pixels: Any
    shape: tuple[int, int, int]
    ndim: int = 3

    def reshape(self, *_: int) -> Any:
        return self.pixels


@options.command(
    _MODEL, options.SOURCE, options.TRUTH, options.OUTPUT, JOIN, options.SAMPLE_READING, ENCODER
)
def predict(model_file: str, file: str, truth: str, as_json: bool, **_: Any) -> None:
    """Place new samples in the clusters of a saved model.

    FILE is read as the model's own data were. Columns are matched by name, and pictures and texts
    go through the model's encoder; --encoder says where that is, if it has moved.
    """
    summary = Summary(as_json)
    check_outputs()
    model = cass.load_model(Path(model_file).expanduser())
    if not hasattr(model, "n_clusters_"):
        raise ValueError(
            f"{model_file} holds a classifier. Open it with cass.load_model in Python."
        )
    layout = model.layout_
    if not layout and hasattr(model, "feature_names_in_"):  # It was fitted on a frame, in Python.
        layout = model.layout_ = {"feature_names": list(model.feature_names_in_)}
    dataset = read_samples(file, truth=truth, like=layout)
    add_input(summary, dataset)
    own = own_columns(dataset)
    data = encode(summary, dataset, layout).data
    if dataset.map_shape is not None:
        data = _Scene(data, (*dataset.map_shape, data.shape[1]))
    with summary.working("placing"):
        labels, scores = model.predict(data), model.score_samples(data)
        sure = _confidence(model, data)
    add_labels(summary, labels, model.n_clusters_, dataset.truth)
    columns = {"cluster": labels, "fit": scores.round(6), "confidence": sure.round(6)}
    write_outputs(summary, dataset, columns, own)
    summary.show()


def _confidence(model: Any, data: Any) -> Any:
    from cass.pipeline.place import place

    with model._reading(data) as source:
        smoothed = model._smoothed(source, data.shape)
        return place(source, model._predictor, smoothed).confidence.astype(float)
