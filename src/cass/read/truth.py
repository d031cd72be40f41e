"""Find the truth: in a variable, or in a file of its own."""

from collections.abc import Mapping
from pathlib import Path

from cass.read.arrays.variables import Variable, contents, find_variable, require_variable
from cass.read.labels import Labels
from cass.read.options import Options
from cass.read.registry import identify, open_variables, split_location
from cass.read.source import open_source
from cass.read.vocabulary import names_labels
from cass.read.wording import flag, quoted


def labels_beside(variables: Mapping[str, Variable], options: Options) -> Labels | None:
    """The truth for an array: another variable of its file, or another file."""
    if options.truth is None:
        return None
    if variable := find_variable(variables, options.truth):
        return _labels_in_variable(variable, str(variable))
    return labels_in_file(options, otherwise=contents(variables))


def labels_in_file(options: Options, otherwise: str) -> Labels:
    """The labels in FILE or FILE:NAME. `otherwise` says what else the truth could have named."""
    location, name = split_location(str(options.truth))
    if location != "-" and not Path(location).expanduser().exists():
        raise ValueError(f"Cannot find the labels {quoted(location)}: no such file. {otherwise}")
    source, found = identify(open_source(location))

    def choose(choice: str) -> str:
        return flag("--labels" if options.partial_truth else "--truth", f"{location}:{choice}")

    if found.family == "tables":
        from cass.read.tables.truth import labels_in_table

        return labels_in_table(source, found, name, options, choose)
    with open_variables(source, found, Options(variable=name)) as variables:
        if name is not None:
            return _labels_in_variable(require_variable(variables, name, "--truth"), source.name)
        arrays = [each for each in variables.values() if 1 <= len(each.extent) <= 2]
        vectors = [each for each in arrays if len(each.extent) == 1]
        named = [each for each in arrays if names_labels(each.name)]
        candidates = named or vectors or arrays
        if len(candidates) != 1:
            advice = f" Name one, as in {choose(candidates[0].name)}" if candidates else ""
            raise ValueError(
                f"{source.name} must hold one array of labels. {contents(variables)}{advice}"
            )
        return _labels_in_variable(candidates[0], source.name)


def _labels_in_variable(variable: Variable, origin: str) -> Labels:
    has_mark = variable.declared.marks_missing
    return Labels(variable.load_dense(), origin, may_be_missing=has_mark, is_declared=has_mark)
