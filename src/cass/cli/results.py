"""Write what a command found: the labels, the graph and the report."""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cass.cli.outputs import Writer
from cass.cli.terminal import SETTINGS, Summary

if TYPE_CHECKING:
    from cass.explain.descriptions import Descriptions
    from cass.read import Dataset
    from cass.report import Partition
    from cass.runtime.arrays import Array
    from cass.video.stills import Still


def columns_of(model: Any) -> "dict[str, Array]":
    sure = model.confidence_.astype(float).round(6)
    return {"cluster": model.labels_, "fit": model.scores_.round(6), "confidence": sure}


def evidence_writers(
    summary: Summary,
    dataset: "Dataset",
    model: Any,
    found: "Descriptions | None" = None,
    others: "Sequence[Partition]" = (),
    stills: "Sequence[Still]" = (),
) -> dict[str, Writer]:
    """For --report and --save-affinity. `dataset` is as it was read, before any encoding."""
    from cass.write import write_matrix

    def write_page(path: Path) -> None:
        from cass.report import Run, write_report

        context = click.get_current_context()
        run = Run(
            source=Path(context.params.get("file", "handwritten digits")).name,
            command=shlex.join(["cass", *context.obj]),
            settings={**_settings(summary.lines), "Seed": str(context.params["seed"])},
            warnings=summary.warnings,
            stills=stills,
        )
        write_report(path, dataset, model, others, descriptions=found, run=run)

    return {
        "report": write_page,
        "save_affinity": lambda path: write_matrix(path, model.affinity_matrix_),
    }


def _settings(lines: Mapping[str, str]) -> dict[str, str]:
    shown = {heading: lines[heading] for heading in ("Features", *SETTINGS) if heading in lines}
    return {**shown, "Time until this report": lines["Time"]}
