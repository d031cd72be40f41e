"""Choose the variable that holds the samples."""

from collections.abc import Mapping

from cass.read.arrays.variables import Variable, contents, find_variable, require_variable, shown
from cass.read.options import Options
from cass.read.wording import flag, listed

_USUAL_NAMES = ("X", "data", "fea", "features", "samples", "images")


def choose_variable(variables: Mapping[str, Variable], options: Options) -> tuple[Variable, str]:
    """The variable, and why it was chosen."""
    if options.variable:
        return require_variable(variables, options.variable, "--variable"), "--variable"
    if options.like.get("variable") in variables:
        return variables[options.like["variable"]], "the model was fitted on it"
    if len(variables) == 1:
        return next(iter(variables.values())), "it is the only array"
    truth = find_variable(variables, options.truth) if options.truth else None
    found = [each for each in matrices(variables) if each is not truth]
    choices = {
        "the format keeps its samples here": [x for x in shown(variables) if x.declared.is_main],
        "it is the only matrix": found,
        "it has a usual name": [each for each in found if each.name in _USUAL_NAMES],
    }
    for why, candidates in choices.items():
        if len(candidates) == 1:
            return candidates[0], why
    if not found:
        raise ValueError(f"There is no matrix of numbers to read. {contents(variables)}")
    raise ValueError(
        f"{found[0].source.name} holds several matrices: {listed(each.name for each in found)}. "
        f"Choose one with {flag('--variable', found[0].name)}"
    )


def matrices(variables: Mapping[str, Variable]) -> list[Variable]:
    """The variables that could hold samples. A map of the pixels of a cube is none of them."""
    found = [
        each
        for each in shown(variables)
        if (each.is_numeric or each.kind == "O") and len(each.extent) > 1 and 0 not in each.shape
    ]
    maps = set()
    for cube in (each for each in found if len(each.shape) == 3):
        pixel_axes = next(iter(cube.declared.sample_axes), (0, 1))
        maps.add(tuple(cube.shape[axis] for axis in pixel_axes))
    return [each for each in found if each.shape not in maps]
