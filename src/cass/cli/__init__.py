"""The `cass` command. Commands import the numerical stack only when they run."""

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from cass import __version__
from cass.cli.classify import classify
from cass.cli.cluster import cluster
from cass.cli.compare import compare
from cass.cli.demo import demo
from cass.cli.inspect import inspect
from cass.cli.motion import motion
from cass.cli.predict import predict
from cass.cli.reproduce import reproduce


@click.group(
    commands=[demo, cluster, motion, classify, compare, predict, inspect, reproduce],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="cass")
def command() -> None:
    """Sort samples by the low-dimensional subspaces that they lie near."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. What the user can mend ends in one line, not in a traceback."""
    for stream in (sys.stdout, sys.stderr):
        # A terminal that lacks a character must not end the run.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        words = list(sys.argv[1:] if arguments is None else arguments)
        command.main(words, prog_name="cass", standalone_mode=False, obj=tuple(words))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, MemoryError, ImportError) as error:
        _fail(str(error) or "Out of memory.")
    except click.Abort:
        click.echo("cass: interrupted", err=True)
        os._exit(130)  # An ordinary exit would wait for the solver's threads.


def _fail(message: str, code: int = 1) -> NoReturn:
    click.echo(f"cass: error: {' '.join(message.split())}", err=True)
    sys.exit(code)
