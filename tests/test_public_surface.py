"""What is released stays: a line of public-surface.txt may be added, but never changed."""

import dataclasses
import inspect
from functools import cached_property
from pathlib import Path

import pytest

import cass
from cass.cli import command

PINNED = Path(__file__).with_name("public-surface.txt")


def parameters(name, function):
    yield name
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        position = "keyword" if each.kind is each.KEYWORD_ONLY else place
        default = "" if each.default is each.empty else f" = {each.default!r}"
        if each.name != "self" and each.name[0] != "_":
            yield f"{name}({position}: {each.name}{default})"


def python_surface():
    for name in cass.__all__:
        member = getattr(cass, name)
        is_warning = isinstance(member, type) and issubclass(member, Warning)
        yield from [name] if is_warning else parameters(name, member)
        ours = [
            kind for kind in getattr(member, "__mro__", ()) if kind.__module__.startswith("cass")
        ]
        for attribute in {key for kind in ours for key in vars(kind) if not key.startswith("_")}:
            value = getattr(member, attribute)
            if isinstance(value, property | cached_property):
                yield f"{name}.{attribute}"
            elif callable(value) and not attribute.endswith("_request"):
                yield from parameters(f"{name}.{attribute}", inspect.unwrap(value))
        if dataclasses.is_dataclass(member):
            fields = (field.name for field in dataclasses.fields(member))
            yield from (f"{name}.{field}" for field in fields if field[0] != "_")
    for name in cass.plot.__all__:
        yield from parameters(f"plot.{name}", getattr(cass.plot, name))


def fitted_surface():
    X, y = cass.make_subspaces(2, noise=0.02, random_state=0)
    for model in (
        cass.CASS(2),
        cass.MotionSegmentation(),
        cass.RandomWalkClassifier(),
        cass.TraceLasso(),
        cass.TraceLassoClassifier(),
    ):
        fitted = (key for key in vars(model.fit(X, y)) if key.endswith("_") and key[0] != "_")
        yield from (f"{type(model).__name__}.{key}" for key in fitted)


def command_surface():
    for name, subcommand in command.commands.items():
        for option in subcommand.params:
            for flag in (*option.opts, *option.secondary_opts):
                yield f"cass {name} {flag}"
                yield from (f"cass {name} {flag} {c}" for c in getattr(option.type, "choices", ()))


def surface():
    return {*python_surface(), *fitted_surface(), *command_surface()}


@pytest.mark.filterwarnings("ignore:The clusters are doubtful")
def test_the_public_surface_is_the_pinned_one():
    pinned, present = set(PINNED.read_text().splitlines()), surface()
    assert not pinned - present, "Programs that use these would break."
    assert not present - pinned, "These are new. If they are meant to stay, pin them."
