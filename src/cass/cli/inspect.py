"""`cass inspect`"""

import json
from itertools import groupby
from typing import Any

import click

from cass.cli import options

_MOST_GROUPS, _LONGEST_CELL = 30, 60


@options.command(options.SOURCE, options.TRUTH, options.SAMPLE_READING)
@click.option("--json", "as_json", is_flag=True, help="Print it all as one JSON object.")
def inspect(file: str, truth: str | None, as_json: bool, **_: Any) -> None:
    """Show how a file is read, and fit nothing.

    It takes the reading options of `cass cluster`, and lists those that would change the reading.
    """
    from cass.read.inspection import inspect_file

    facts = inspect_file(file, truth=truth, **options.SAMPLE_READING.given())
    if as_json:
        click.echo(json.dumps(facts))
        return

    lines = {"Format": facts["format"], "Read": facts["read"], "As tracks": facts["as_tracks"]}
    lines |= {"Missing": _missing(facts), "Classes": _classes(facts["classes"])}
    for heading, line in lines.items():
        if line:
            click.echo(f"{heading + ':':<11} {line}")
    _show("First rows", _first_rows(facts))
    _show("Columns", _grouped(facts["columns"]))
    _show("Variables", [list(each.values()) for each in facts["variables"]])
    if facts["flags"]:
        click.echo("\nOptions that change the reading")
        width = max(map(len, facts["flags"]))
        for flag, effect in facts["flags"].items():
            click.echo(f"  {flag:<{width}}  # {effect}")


def _missing(facts: dict[str, Any]) -> str:
    counted_in, n_samples = facts["missing_counted_in"], facts["n_samples"]
    line = f"{facts['n_missing']:,} values" if facts["n_missing"] else "none"
    return line if counted_in == n_samples else f"{line} in the first {counted_in:,} samples"


def _classes(sizes: dict[str, int]) -> str:
    shown = [f"{_cell(name)} ({size:,})" for name, size in list(sizes.items())[:10]]
    return ", ".join(shown) + (f" and {len(sizes) - 10:,} more" if len(sizes) > 10 else "")


def _first_rows(facts: dict[str, Any]) -> list[list[str]]:
    rows = [[_cell(value) for value in row] for row in facts["first_rows"]]
    n_shown = len(rows[0])
    more = ["…"] * (facts["n_features"] > n_shown)
    names = facts["first_names"] or range(1, len(rows) + 1)
    body = [[str(name), *row, *more] for name, row in zip(names, rows, strict=True)]
    return [["", *facts["feature_names"][:n_shown]], *body] if facts["feature_names"] else body


def _grouped(columns: list[dict[str, str]]) -> list[list[str]]:
    """A long run of columns with one role takes one line."""
    rows = []
    for (role, why), group in groupby(columns, key=lambda each: (each["role"], each["why"])):
        names = [each["name"] for each in group]
        if len(names) > 3:
            names = [f"{names[0]} … {names[-1]} ({len(names):,})"]
        rows += [[name, role, why] for name in names]
    if len(rows) > _MOST_GROUPS:
        return [*rows[: _MOST_GROUPS - 2], ["…", "", "--json lists them all"], rows[-1]]
    return rows


def _show(heading: str, rows: list[list[str]]) -> None:
    if not rows:
        return
    cells = [[*map(_cell, row[:-1]), _cell(row[-1], 2 * _LONGEST_CELL)] for row in rows]
    widths = [max(len(row[i]) for row in cells if row[i:]) for i in range(max(map(len, cells)))]
    click.echo(f"\n{heading}")
    for row in cells:
        click.echo("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def _cell(value: str | float | None, longest: int = _LONGEST_CELL) -> str:
    """A value on one line, with nothing in it that a terminal would act on."""
    text = "NaN" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    plain = "".join(letter if letter.isprintable() else " " for letter in text[:longest])
    return plain + "…" * (len(text) > longest)
