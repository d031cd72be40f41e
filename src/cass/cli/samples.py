"""Read a command's samples, and give texts and pictures their features."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cass
from cass.cli import options
from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.read import Dataset

ENCODER = options.Group(
    options.option("--encoder", metavar="NAME",
                   help="Embed pictures or texts with this Hugging Face model or local folder."),
)  # fmt: skip

# An encoder opens each picture again at its own size, so the reader need keep only a tiny copy.
_UNUSED_SIZE = 8
# What the reader says and records of those copies would mislead.
_ON_THE_COPIES = re.compile(r"\d pixels|made grey")


def read_samples(file: str, like: Mapping[str, Any] | None = None, **more: Any) -> "Dataset":
    """Read the samples as the command's options say, unless `more` says otherwise."""
    from cass.read import input_files

    reading = options.SAMPLE_READING.given() | more
    folder = Path(file).expanduser()
    is_embedded = _encoder() or "encoder" in (like or {})
    # A folder of tables, such as 10x's, is made of several input files.
    if not (is_embedded and folder.is_dir() and input_files(folder) == [folder]):
        return _several(cass.load_samples(file, like=like, **reading))
    reading["size"] = _UNUSED_SIZE
    dataset = _several(cass.load_samples(file, **reading))
    _, *notes = dataset.description.split("; ")
    notes = [note for note in notes if not _ON_THE_COPIES.search(note)]
    found = f"{dataset.data.shape[0]:,} pictures from {folder.resolve().name}"
    return replace(dataset, description="; ".join([found, *notes]), layout={})


def encode(
    summary: Summary, dataset: "Dataset", like: Mapping[str, Any] | None = None
) -> "Dataset":
    """The samples as the estimator gets them. Most data sets need no change."""
    if dataset.texts is None and not _encoder() and "encoder" not in (like or {}):
        return dataset
    with summary.working("encoding"):
        from cass.encode import with_features

        n_jobs = click.get_current_context().params.get("n_jobs", -1)
        encoded = with_features(dataset, _encoder(), like, n_jobs=n_jobs)
    summary.announce(
        "Features",
        encoded.description,
        n_features=encoded.data.shape[1],
        encoder=encoded.layout.get("encoder"),
    )
    return encoded


def _several(dataset: "Dataset") -> "Dataset":
    """One sample can be placed by a model, but nothing can be fitted on it."""
    if dataset.data.shape[0] > 1 or "model_file" in click.get_current_context().params:
        return dataset
    advice = " If its columns are the samples, pass --transpose."
    raise ValueError(
        f"Clustering needs several samples, but there is only one: {dataset.description}."
        + advice * ("--transpose" in dataset.origin.flags)
    )


def _encoder() -> str | None:
    name: str | None = click.get_current_context().params.get("encoder")
    return name
