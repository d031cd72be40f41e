"""`cass compare`"""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cass
from cass.cli import options
from cass.cli.clusterer import make_clusterer
from cass.cli.outputs import check_outputs
from cass.cli.samples import ENCODER, encode, read_samples
from cass.cli.summaries import add_input
from cass.cli.terminal import Summary
from cass.estimators.names import METHODS, PEER_NAMES

if TYPE_CHECKING:
    from cass.explain.contest import Row
    from cass.runtime.arrays import Array

_NAMES = (*METHODS, *PEER_NAMES)
_TABLES = (".csv", ".tsv", ".xlsx", ".mat")
_FORMATS = {"n_clusters": ".4g", "trust": ".2f", "seconds": ".2f", "agreement": "z.2f"}
_SCORE_FORMATS = {"accuracy": ".1%", "ari": "z.3f", "nmi": ".3f"}

_OWN = options.Group(
    options.option("--methods", metavar="NAME[,NAME]",
                   help=f"Among {', '.join(_NAMES)}. By default all that fit in memory."),
    options.option("--seeds", type=click.IntRange(1), default=1, metavar="N",
                   help="Run each method this many times, from --seed on; once by default."),
    options.option("-o", "--output", type=options.FILE,
                   help=f"Write the table: {', '.join(_TABLES)}."),
    *(each for each in (options.OUTPUT + options.PARAMETERS).options
      if each.name in ("as_json", "views", "max_samples")),
)  # fmt: skip


@options.command(
    options.SOURCE, options.COUNT, options.TRUTH, _OWN, options.RUN, options.SAMPLE_READING, ENCODER
)
def compare(
    file: str, n_clusters: Any, truth: str | None, methods: str | None, seeds: int,
    output: Path | None, as_json: bool, seed: int, n_jobs: int, **_: Any,
) -> None:  # fmt: skip
    """Run several methods on one input, and print a table.

    CASS always runs, and agreement is the adjusted Rand index with its labels. Unless -k is a
    number, each method chooses its own, and kmeans, ward and spectral take that of CASS.
    """
    summary = Summary(as_json)
    names = _NAMES if methods is None else [name.strip().lower() for name in methods.split(",")]
    for name in set(names) - set(_NAMES):
        raise click.UsageError(f"--methods: {name!r} is not one of {', '.join(_NAMES)}.")
    if output and output.suffix.lower() not in _TABLES:
        raise click.UsageError(f"{output.name} cannot hold a table. Use {', '.join(_TABLES)}.")
    check_outputs()
    dataset = read_samples(file, truth=truth)
    add_input(summary, dataset)
    encoded = encode(summary, dataset)

    from threadpoolctl import threadpool_limits

    from cass.estimators.peers import PEERS
    from cass.explain.contest import enter
    from cass.write import write_table

    def run(name: str, seed: int) -> tuple["Array", float | None]:
        if name not in PEERS:
            model = make_clusterer(name, encoded, n_clusters=n_clusters, n_jobs=n_jobs)
            return model.set_params(random_state=seed).fit(encoded.data).labels_, model.trust_
        count = (
            n_clusters if isinstance(n_clusters, int) else rows["cass"].figures.get("n_clusters")
        )
        if count is None:
            raise ValueError("It needs a number of clusters, and CASS found none. Give -k.")
        with threadpool_limits(n_jobs if n_jobs > 0 else None):
            return PEERS[name](encoded.data, round(count), seed), None

    with summary.working("starting"):  # Loading the solver is no part of the first method's time.
        cass.CASS(2, random_state=0).fit(cass.make_subspaces(2, noise=0.01, random_state=0)[0])
    rows: dict[str, Row] = {}
    for name in dict.fromkeys(["cass", *names]):
        with summary.working(name):
            each = [(seed + step) % 2**32 for step in range(seeds)]
            rows[name] = enter(partial(run, name), each, dataset.truth, rows.get("cass"))
        summary.warnings += [f"{name}: {' '.join(text.split())}" for text in rows[name].warnings]
    if all(row.error for row in rows.values()):
        raise ValueError(_note(rows["cass"]))
    too_large = [name for name, row in rows.items() if isinstance(row.error, MemoryError)]
    left_out = too_large if methods is None else []
    table = _add_table(summary, {name: rows[name] for name in rows if name not in left_out}, seeds)
    if left_out:
        summary.add("Left out", f"{', '.join(left_out)}: too large for the memory")
    summary.values |= {"left_out": left_out, "n_seeds": seeds}
    if output:
        write_table(output.expanduser(), {key: [line[key] for line in table] for key in table[0]})
        summary.add("Wrote", str(output))
    summary.show()


def _add_table(summary: Summary, rows: dict[str, "Row"], seeds: int) -> list[dict[str, object]]:
    """Put the table in the summary, and return its rows."""
    is_scored = any("ari" in row.figures for row in rows.values())
    formats = _FORMATS | (_SCORE_FORMATS if is_scored else {})

    def cell(figures: dict[str, float], key: str) -> str:
        parts = [key, f"{key}_sd"] if seeds > 1 else [key]
        shown = [format(figures[part], formats[key]) for part in parts if part in figures]
        return " ± ".join(shown) or "-"

    headings = {"n_clusters": "clusters", "ari": "ARI", "nmi": "NMI"}
    lines = [[headings.get(key, key) for key in formats]]
    lines += [[cell(row.figures, key) for key in formats] for row in rows.values()]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    texts = ["  ".join(map(str.rjust, line, widths)) for line in lines]
    printed = [f"{'':10}{texts[0]}"] + [
        f"{name:10}{f'failed: {_note(row)}' if row.error else text}"
        for (name, row), text in zip(rows.items(), texts[1:], strict=True)
    ]
    keys = [*formats, *(f"{key}_sd" for key in formats if key in _SCORE_FORMATS)]
    table: list[dict[str, object]] = [
        {"method": name, **{key: row.figures.get(key) for key in keys}, "error": _note(row)}
        for name, row in rows.items()
    ]
    summary.add("Methods", "\n".join(printed), methods=table)
    return table


def _note(row: "Row") -> str | None:
    return (" ".join(str(row.error).split()) or repr(row.error)) if row.error else None
