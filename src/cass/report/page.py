"""Fill in the page."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from cass.report import wording
from cass.report.classes import true_classes
from cass.report.clusters import describe_clusters, median_score
from cass.report.curves import describe_curves
from cass.report.findings import Findings
from cass.report.panels import evidence, scenes
from cass.report.samples import as_json, describe_samples
from cass.report.verdict import verdict


def render_report(findings: Findings) -> str:
    """Return the report as one HTML page, to be saved as UTF-8, that needs no other file."""
    # A file name in a foreign encoding holds lone surrogates, which UTF-8 cannot store.
    return _render(findings).encode(errors="replace").decode()


def _render(findings: Findings) -> str:
    placed = findings.labels >= 0
    classes = true_classes(findings.truth, findings.labels)
    clusters = describe_clusters(findings, classes)
    scripts = _scripts()
    template = _environment().get_template("page.html")
    return template.render(
        findings=findings,
        n_samples=len(placed),
        n_unplaced=int(np.count_nonzero(~placed)),
        sizes=np.unique(findings.labels[placed], return_counts=True)[1].tolist(),
        median_score=median_score(findings.scores[placed]),
        verdict=verdict(findings),
        samples=describe_samples(findings, classes),
        curves=describe_curves(findings, [each.label for each in clusters if each.typical]),
        scenes=list(scenes(findings)),
        evidence=list(evidence(findings)),
        clusters=clusters,
        scripts=scripts,
        # The page's policy lets these scripts run, and no other.
        script_hashes=[b64encode(sha256(script.encode()).digest()).decode() for script in scripts],
    )


def _scripts() -> list[str]:
    ours = files("cass.report") / "templates"
    paths = files("plotly") / "package_data" / "plotly.min.js", ours / "map.js", ours / "curves.js"
    return [path.read_text(encoding="utf-8") for path in paths]


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("cass.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        as_json=as_json,
        excerpt=wording.excerpt,
        counted=wording.counted,
        percent=wording.percent,
        score=wording.score,
        shortened=wording.shortened,
        thousands="{:,}".format,
        whole_percent=wording.whole_percent,
        with_code=wording.with_code,
    )
    return environment
