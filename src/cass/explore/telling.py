"""A partition in a few words: for a notebook, the summary and the report."""

from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from cass.explain.descriptions import Descriptions, describe
from cass.explain.feature import brief, percent
from cass.read import Dataset
from cass.runtime.arrays import Array
from cass.vote.numbering import overlaps

MOST_SHOWN = 20  # clusters


def difference(dataset: Dataset, first: Array, second: Array) -> str:
    """What the `second` partition does that the `first`, numbered alike, does not."""
    moves = overlaps(first, second)
    np.fill_diagonal(moves, 0)
    if not moves.any():
        return "the same clusters"
    source, target = np.unravel_index(moves.argmax(), moves.shape)
    sides = np.where(first == source, second != target, -1)
    marks = _marks(describe(dataset, sides)) if sides.max() > 0 else ""
    return (
        f"moves {percent(moves.sum() / np.sum(first >= 0))} of the samples, above all "
        f"{moves.max():,} from cluster {source} to {target}" + (f" ({marks})" if marks else "")
    )


def _marks(found: Descriptions) -> str:
    """What sets the first cluster apart, without figures."""
    if found.kind == "words":
        return "".join(f"with words such as {words}" for words in found.phrases(0, 1))
    return " and ".join(
        f"{brief(each.title)} {each.comparison[0] if each.shares else each.difference}"
        for each in found.clusters[0][:2]
    )


def renumbering(forerunners: Array, n_earlier: int) -> str:
    """Cluster i continues the earlier model's `forerunners[i]`, or is new if that is -1."""
    kept = forerunners == np.arange(len(forerunners))
    said = [f"{kept.sum()} of {len(kept)} clusters have their earlier numbers"]
    said += [
        f"cluster {label} " + ("is new" if earlier < 0 else f"was {earlier}")
        for label, earlier in enumerate(forerunners)
        if not kept[label]
    ]
    gone = np.setdiff1d(np.arange(n_earlier), forerunners)
    return "; ".join([*said, *(f"the earlier cluster {label} is gone" for label in gone)])


def as_text(opening: Sequence[str], labels: Array, lines: Sequence[str]) -> str:
    rows = (f"{label:>4} {size:>9}  {line}".rstrip() for label, size, line in _rows(labels, lines))
    return "\n".join([*opening, *rows])


def as_html(opening: Sequence[str], labels: Array, lines: Sequence[str]) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        marked = (f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
        return f"<tr>{''.join(marked)}</tr>"

    rows = [row(["cluster", "samples", "what sets it apart" * any(lines)], "th")]
    rows += [row(cells, "td") for cells in _rows(labels, lines)]
    # The classes keep notebooks from reading text between two $ as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join(map(escape, opening))}</p>'
        f"<table>{''.join(rows)}</table></div>"
    )


def _rows(labels: Array, lines: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    unplaced, *sizes = np.bincount(labels + 1)
    for label, size in enumerate(sizes[:MOST_SHOWN]):
        yield str(label), f"{size:,}", lines[label]
    if others := sizes[MOST_SHOWN:]:
        yield "…", f"{sum(others):,}", f"in {len(others):,} more clusters"
    if unplaced:
        yield "-1", f"{unplaced:,}", "in no cluster"
