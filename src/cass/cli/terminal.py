"""What the user sees: progress while a command works, then warnings and a summary."""

import json
import re
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import Any

import click

from cass.runtime.progress import watching

# A log gets a line of progress this often, so a short run adds nothing to it.
LOG_SECONDS = 60.0
MAX_LISTED = 40

_clock = time.perf_counter
_MARGIN = 13
# What a user needs comes first, and how it was computed last. Other headings go between the two.
_FIRST = ("Clusters", "Count", "Distinctive", "Trust", "Labels", "Accuracy")
SETTINGS = ("View", "Dimensions", "Sample", "Missing", "Candidates", "Settings", "Certificate")
_LAST = (*SETTINGS, "Time", "Wrote")
# Names come from people's files, and must not be able to steer the terminal.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


@dataclass
class Summary:
    """Each fact is kept twice: as a line for people, and as values for `--json`.

    Its clock starts when it is made, which is the first thing that a command does.
    """

    as_json: bool
    lines: dict[str, str] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _seconds: dict[str, float] = field(default_factory=dict)
    _started: float = field(default_factory=lambda: _clock())
    _announced: set[str] = field(default_factory=set)

    def add(self, heading: str, line: str, **values: Any) -> None:
        self.lines[heading] = line
        self.values.update(values)

    def announce(self, heading: str, line: str, **values: Any) -> None:
        """Add a fact and print it at once, without waiting for the end of the run."""
        self.add(heading, line, **values)
        self._announced.add(heading)
        if not self.as_json:
            self._print(heading)

    @contextmanager
    def working(self, step: str) -> Iterator[None]:
        """Show the progress of a step, and note its warnings and its time."""
        with warnings.catch_warnings(record=True) as caught, progress_bar(step):
            warnings.simplefilter("always", UserWarning)
            yield
        messages = (" ".join(str(each.message).split()) for each in caught)
        self.warnings = list(dict.fromkeys([*self.warnings, *messages]))
        self.lap(step)

    def lap(self, step: str) -> None:
        """Put down to `step` all the time since the step before, so that none goes uncounted."""
        total = _clock() - self._started
        self._seconds[step] = self._seconds.get(step, 0) + total - sum(self._seconds.values())
        steps = ", ".join(f"{name} {seconds:.1f}" for name, seconds in self._seconds.items())
        self.add("Time", f"{total:.1f} s: {steps}", seconds=total, seconds_by_step=self._seconds)

    def show(self) -> None:
        if self.as_json:
            values = {**self.values, "warnings": self.warnings}
            click.echo(json.dumps(values, default=lambda value: value.tolist()))
        else:
            between = [heading for heading in self.lines if heading not in _FIRST + _LAST]
            for heading in (*_FIRST, *between, *_LAST):
                if heading in self.lines and heading not in self._announced:
                    self._print(heading)
        for warning in self.warnings:
            click.echo(f"cass: warning: {warning}", err=True)

    def _print(self, heading: str) -> None:
        text = _CONTROL.sub(" ", self.lines[heading]).replace("\n", "\n" + " " * _MARGIN)
        click.echo(f"{heading + ':':<{_MARGIN}}{text}")  # This also flushes.


def listed(items: list[int]) -> str:
    shown = " ".join(map(str, items[:MAX_LISTED]))
    return shown if len(items) <= MAX_LISTED else f"{shown} and {len(items) - MAX_LISTED:,} more"


def progress_bar(step: str = "starting") -> AbstractContextManager[None]:
    """Show progress on standard error: a bar in a terminal, and an occasional line in a log."""
    return _bar(step) if sys.stderr.isatty() else _log()


@contextmanager
def _bar(step: str) -> Iterator[None]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = ("{task.description:<24}", BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(step, total=None)

        def show(stage: str, done: int, total: int) -> None:
            # A bar that reaches its total stops its clock, so it is kept just short of it.
            bar.update(task, description=stage, completed=done, total=total * 1.001)

        with watching(show):
            yield


def _log() -> AbstractContextManager[None]:
    due = _clock() + LOG_SECONDS

    def show(stage: str, done: int, total: int) -> None:
        nonlocal due
        if _clock() >= due:
            due = _clock() + LOG_SECONDS
            click.echo(f"cass: {stage}" + (f", {done / total:.0%}" if total > 1 else ""), err=True)

    return watching(show)
