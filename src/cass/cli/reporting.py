"""Gather what a run found, and write it as the HTML report."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cass
from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.explain.descriptions import Descriptions
    from cass.read import Dataset
    from cass.video.stills import Still

# The lines of the summary that the page does not show in some better way.
_REPEATED = ("Features", "View", "Sample", "Missing", "Candidates", "Settings", "Worst gap")


def write_report(
    path: Path,
    summary: Summary,
    dataset: "Dataset",
    model: Any,
    distinctive: "Descriptions",
    stills: "Sequence[Still]",
) -> None:
    """Write the report on a fitted `model`. `dataset` is as it was read, before any encoding."""
    import numpy as np

    from cass.encode.features import pictures_of
    from cass.explain.profiles import cluster_profiles
    from cass.explain.scores import Scores
    from cass.report import Findings, render_report
    from cass.write import replace_atomically

    context, data, labels = click.get_current_context(), dataset.data, model.labels_
    values = summary.values
    is_flat = len(data.shape) == 2
    image_shape = None if values.get("encoder") else dataset.image_shape
    axis = distinctive.axis
    findings = Findings(
        source=Path(context.params.get("file", "handwritten digits")).name,
        description=dataset.description,
        command=shlex.join(["cass", *context.obj]),
        settings={
            **{key: summary.lines[key] for key in _REPEATED if key in summary.lines},
            "Time until this report": summary.lines["Time"],
            "Seed": str(context.params["seed"]),
            "Version": cass.__version__,
        },
        warnings=summary.warnings,
        labels=labels,
        scores=model.scores_,
        sample_indices=getattr(model, "sample_indices_", None),
        affinity=model.affinity_matrix_,
        eigenvalues=model.eigenvalues_,
        embedding=model.embedding_,
        dimensions=values["dimensions"],
        alternatives=values.get("alternatives", ()),
        agreement=values.get("agreement"),
        truth=dataset.truth,
        truth_scores=Scores._make(map(values.get, Scores._fields)) if "ari" in values else None,
        distinctive=distinctive.clusters if distinctive.kind else None,
        profiles=cluster_profiles(data, labels) if image_shape or axis is not None else None,
        axis=axis,
        image_shape=image_shape,
        sample_names=dataset.sample_names,
        texts=dataset.texts,
        images=pictures_of(dataset),
        stills=stills,
        tracks=data if isinstance(data, np.ndarray) and not is_flat else None,
        map_shape=dataset.map_shape,
    )
    page = render_report(findings).encode()
    with replace_atomically(path) as file:
        file.write(page)
