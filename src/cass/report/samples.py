"""The samples that the page's map shows and its search finds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from cass.explain.sampling import Indices, balanced_sample
from cass.plot._colours import NO_CLUSTER, cluster_colour
from cass.report.classes import Classes
from cass.report.findings import Findings
from cass.report.layout import lay_out
from cass.report.pictures import contact_sheet
from cass.report.wording import excerpt, shortened

# The map is drawn as SVG, which needs no graphics card and stays responsive up to here.
MAX_MAPPED = 5000
# The samples' share of a page of 10 MB, of which the plotting library takes 4.8.
MAX_BYTES = 1_500_000
# No more samples than this could fit in it.
MAX_SEARCHED = 100_000


def as_json(value: object) -> Markup:
    """Compact JSON that is safe inside a script element."""
    return htmlsafe_json_dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def describe_samples(findings: Findings, classes: Classes | None) -> dict[str, Any]:
    """Columns for the page's script. The mapped samples come first, and only they have x and y."""
    fitted = findings.fitted
    mapped = fitted[balanced_sample(findings.labels[fitted], MAX_MAPPED)]
    points = lay_out(findings.embedding[mapped], findings.labels[mapped])
    for rows, length in _from_most_to_least(mapped, len(findings.labels)):
        columns = _columns(findings, classes, rows, length)
        if len(as_json(columns).encode(errors="replace")) <= MAX_BYTES:
            break
    images = findings.images
    return {
        **columns,
        "x": points[:, 0].round(2).tolist(),
        "y": points[:, 1].round(2).tolist(),
        "sheet": None if images is None else contact_sheet(images, mapped),
    }


def _from_most_to_least(mapped: Indices, n_samples: int) -> Iterator[tuple[Indices, int]]:
    """Which samples to include, and how many characters of each text."""
    if n_samples <= MAX_SEARCHED:
        everything = np.concatenate([mapped, np.setdiff1d(np.arange(n_samples), mapped)])
        yield from ((everything, length) for length in (2000, 300))
    yield from ((mapped, length) for length in (300, 100, 30, 10))


def _columns(
    findings: Findings, classes: Classes | None, rows: Indices, length: int
) -> dict[str, Any]:
    texts = findings.texts
    clusters, cluster_of, sizes = np.unique(
        findings.labels, return_inverse=True, return_counts=True
    )
    groups = [
        ("no cluster" if label < 0 else f"cluster {label}", cluster_colour(label), size)
        for label, size in zip(clusters.tolist(), sizes.tolist(), strict=True)
    ]
    columns = {
        "name": [shortened(findings.name(row), min(length, 200)) for row in rows.tolist()],
        "text": None if texts is None else [excerpt(texts[row], length) for row in rows],
        "fit": np.nan_to_num(findings.scores[rows]).astype(float).round(4).tolist(),
        "cluster": _grouping(groups, cluster_of[rows]),
        "truth": None,
    }
    if classes is not None:
        names = [shortened(name, min(length, 60)) for name in classes.names]
        sizes = np.bincount(classes.of_sample + 1, minlength=len(names) + 1).tolist()
        groups = list(zip(["no class", *names], [NO_CLUSTER, *classes.colours], sizes, strict=True))
        columns["truth"] = _grouping(groups, classes.of_sample[rows] + 1)
    return columns


def _grouping(groups: list[tuple[str, str, int]], group_of: Indices) -> dict[str, Any]:
    """The name, colour and size of each group that occurs, and each sample's index into them."""
    present, indices = np.unique(group_of, return_inverse=True)
    return {"groups": [groups[group] for group in present], "of": indices.tolist()}
