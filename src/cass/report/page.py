"""Fill in the page."""

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

import cass
from cass.explain.descriptions import Descriptions, describe
from cass.explain.feature import percent
from cass.read import Dataset
from cass.read.wording import counted
from cass.report import wording
from cass.report.chapter import make_chapter
from cass.report.findings import Findings, Partition, Run
from cass.report.panels import evidence
from cass.report.samples import describe_samples
from cass.write import replace_atomically

# Parts of one module, each of which may use those before it.
_SCRIPTS = ("samples.js", "curves.js", "search.js", "map.js", "controls.js")


def write_report(
    path: str | PathLike[str], dataset: Dataset, model: Any, others: Sequence[Partition] = (), *,
    descriptions: Descriptions | None = None, run: Run | None = None,
) -> None:  # fmt: skip
    """Write one HTML page that needs no other file, on a fitted `model` and `others` to switch to.

    `dataset` is as it was read, before any encoding. `descriptions` are the model's, if at hand.
    """
    page = render_report(Findings(dataset, model, run or Run()), others, descriptions)
    with replace_atomically(Path(path).expanduser()) as file:
        # A file name in a foreign encoding holds lone surrogates, which UTF-8 cannot store.
        file.write(page.encode(errors="replace"))


def render_report(
    findings: Findings, others: Sequence[Partition] = (), descriptions: Descriptions | None = None
) -> str:
    dataset, model = findings.dataset, findings.model
    result = Partition("Result", "", model.labels_, model.confidence_, model._verdict)
    descriptions = descriptions or describe(dataset, result.labels)
    chapters = [make_chapter(findings, result, descriptions, room=1)]
    for other in others:  # Together they get as much room as the first.
        room = 1 / len(others)
        chapters.append(make_chapter(findings, other, describe(dataset, other.labels), room))
    fits = model.scores_[(result.labels >= 0) & np.isfinite(model.scores_)]
    scripts = _scripts()
    template = _environment().get_template("page.html")
    return template.render(
        dataset=dataset,
        run=findings.run,
        # The opening has the verdict already.
        warnings=[each for each in findings.run.warnings if each != str(result.verdict)],
        n_samples=len(result.labels),
        other_counts=list(model.n_clusters_scores_ or ())[1:4],
        median_fit=np.median(fits) if len(fits) else np.nan,
        chapters=chapters,
        samples=describe_samples(findings, chapters),
        evidence=list(evidence(findings)),
        version=cass.__version__,
        scripts=scripts,
        # The page's policy lets these scripts run, and no other.
        script_hashes=[b64encode(sha256(script.encode()).digest()).decode() for script in scripts],
    )


def _scripts() -> tuple[str, str]:
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    ours = (files("cass.report") / "templates" / name for name in _SCRIPTS)
    return plotly.read_text("utf-8"), "\n".join(path.read_text("utf-8") for path in ours)


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("cass.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(
        excerpt=wording.excerpt,
        counted=counted,
        percent=wording.percent,
        score=wording.score,
        shortened=wording.shortened,
        thousands="{:,}".format,
        whole_percent=percent,
        with_code=wording.with_code,
    )
    return environment
