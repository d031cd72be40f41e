"""Gather what a command knows of its run, and write the HTML report."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cass.cli.terminal import SETTINGS, Summary

if TYPE_CHECKING:
    from cass.explain.descriptions import Descriptions
    from cass.read import Dataset
    from cass.report import Partition
    from cass.video.stills import Still


def save_report(
    path: Path, summary: Summary, dataset: "Dataset", model: Any,
    others: "Sequence[Partition]" = (), *, descriptions: "Descriptions | None" = None,
    stills: "Sequence[Still]" = (),
) -> None:  # fmt: skip
    """Write the report on a fitted `model`. `dataset` is as it was read, before any encoding."""
    from cass import report

    context, lines = click.get_current_context(), summary.lines
    run = report.Run(
        source=Path(context.params.get("file", "handwritten digits")).name,
        command=shlex.join(["cass", *context.obj]),
        settings={
            **{heading: lines[heading] for heading in ("Features", *SETTINGS) if heading in lines},
            "Time until this report": lines["Time"],
            "Seed": str(context.params["seed"]),
        },
        warnings=summary.warnings,
        stills=stills,
    )
    report.write_report(path, dataset, model, others, descriptions=descriptions, run=run)
