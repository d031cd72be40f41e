"""The samples that the page's map shows and its search finds."""

import gzip
import json
from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cass.explain.sampling import Indices, balanced_sample
from cass.plot._colours import NO_CLUSTER, cluster_colour
from cass.report.chapter import Chapter
from cass.report.findings import Findings
from cass.report.layout import coordinates, fitted_rows, lay_out
from cass.report.pictures import contact_sheet
from cass.report.values import own_values
from cass.report.wording import shortened
from cass.runtime.arrays import Array

# The map is drawn as SVG, which needs no graphics card and stays responsive up to here.
MAX_MAPPED = 5000
# The samples' share of a page of 10 MB, of which the plotting library takes 4.8. Pictures take
# about as much, and leave the other columns a third of it.
MAX_BYTES = 3_000_000
# No more samples or characters than this could fit in it.
MAX_SEARCHED = 100_000
MAX_CHARACTERS = 15_000_000
# Where texts must be cut, those on the cards keep this many times as much.
_LONGER_FOR_EXAMPLES = 30


@dataclass(frozen=True)
class Samples:
    """Columns for the page's script, `packed` as JSON in gzip in base 64, and what they cover."""

    packed: str
    n_mapped: int
    n_searched: int
    cut_at: int | None  # the characters that are left of long texts
    sheet: dict[str, object] | None


def describe_samples(findings: Findings, chapters: Sequence[Chapter]) -> Samples:
    """The mapped samples come first, and only they have x and y. The cards' examples follow."""
    model, fitted, images = findings.model, fitted_rows(findings.model), findings.images
    mapped = fitted[drawn := balanced_sample(model.labels_[fitted], MAX_MAPPED)]
    x, y = lay_out(coordinates(model)[drawn], model.labels_[mapped]).round(2).T.tolist()
    cards = (cluster for chapter in chapters for cluster in chapter.clusters)
    examples = {each.row for card in cards for each in card.typical + card.doubtful}
    needed = everything = _then(mapped, np.array(list(examples), np.intp))
    if len(model.labels_) <= MAX_SEARCHED:
        everything = _then(needed, np.arange(len(model.labels_)))
    values = own_values(findings.dataset, chapters[0].descriptions, everything, len(needed))

    for rows, length in _from_most_to_least(findings.dataset.texts, everything, needed):
        texts = _texts(findings.dataset.texts, rows, length, examples)
        columns = {
            **{"x": x, "y": y, "row": rows.tolist(), "text": texts},
            "name": [shortened(findings.name(row), min(length, 200)) for row in rows.tolist()],
            "is_named": findings.dataset.sample_names is not None,
            "fit": _rounded(model.scores_[rows], 4),
            "values": values if length > 30 else None,
            "chapters": [_groupings(chapter, rows, length) for chapter in chapters],
        }
        text = json.dumps(columns, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
        packed = b64encode(gzip.compress(text.encode(errors="replace"), 6, mtime=0)).decode()
        if len(packed) <= (MAX_BYTES if images is None else MAX_BYTES / 3):
            break
    is_cut = max(map(len, texts or [""])) > length
    sheet = None if images is None else contact_sheet(images, mapped)
    return Samples(packed, len(mapped), len(rows), length if is_cut else None, sheet)


def _then(first: Indices, more: Indices) -> Indices:
    return np.concatenate([first, np.setdiff1d(more, first)])


def _from_most_to_least(
    texts: Sequence[str] | None, everything: Indices, needed: Indices
) -> Iterator[tuple[Indices, int]]:
    """Which samples to include, and how many characters of each text."""
    for rows in [everything, needed] if len(needed) < len(everything) else [needed]:
        sizes = np.array([len(texts[row]) for row in rows] if texts else [0])
        longest = max(int(sizes.max()), 300)
        for length in (longest, *(each for each in (4000, 1000, 300) if each < longest)):
            if np.minimum(sizes, length).sum() <= MAX_CHARACTERS:
                yield rows, length
    yield from ((needed, length) for length in (100, 30, 10))


def _texts(
    texts: Sequence[str] | None, rows: Indices, length: int, examples: set[int]
) -> list[str] | None:
    if texts is None:
        return None
    limits = {row: length * (_LONGER_FOR_EXAMPLES if row in examples else 1) for row in rows}
    return [texts[row][:n] + "…" * (len(texts[row]) > n) for row, n in limits.items()]


def _groupings(chapter: Chapter, rows: Indices, length: int) -> dict[str, object]:
    labels, classes = chapter.partition.labels, chapter.classes
    clusters, cluster_of, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    groups = [
        ("no cluster" if label < 0 else f"cluster {label}", cluster_colour(label), size)
        for label, size in zip(clusters.tolist(), sizes.tolist(), strict=True)
    ]
    columns: dict[str, object] = {
        "cluster": _grouping(groups, cluster_of[rows]),
        "confidence": _rounded(chapter.partition.confidence[rows], 2),
    }
    if classes is not None:
        names = [shortened(name, min(length, 60)) for name in classes.names]
        sizes = np.bincount(classes.of_sample + 1, minlength=len(names) + 1).tolist()
        groups = list(zip(["no class", *names], [NO_CLUSTER, *classes.colours], sizes, strict=True))
        columns["truth"] = _grouping(groups, classes.of_sample[rows] + 1)
    return columns


def _grouping(groups: list[tuple[str, str, int]], group_of: Indices) -> dict[str, object]:
    """The name, colour and size of each group that occurs, and each sample's index into them."""
    present, indices = np.unique(group_of, return_inverse=True)
    return {"groups": [groups[group] for group in present], "of": indices.tolist()}


def _rounded(scores: Array, decimals: int) -> list[float]:
    return list(np.nan_to_num(scores).astype(float).round(decimals).tolist())
