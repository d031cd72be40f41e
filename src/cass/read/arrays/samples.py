"""A file of arrays → samples: a matrix, a stack of images or a cube."""

import math
from collections.abc import Mapping
from typing import Any

from cass.read.arrays.axes import Reading, choose_reading
from cass.read.arrays.loading import load_rows
from cass.read.arrays.variables import (
    Variable,
    choose_variable,
    find_variable,
    matrices,
    require_variable,
    shown,
)
from cass.read.dataset import Dataset, Origin, Role
from cass.read.labels import match_labels
from cass.read.matching import check_feature_count, match_features
from cass.read.options import Options
from cass.read.pictures.pixels import conform, picture_note, target_shape
from cass.read.streaming import FileRows
from cass.read.truth import labels_beside
from cass.read.vocabulary import names_labels
from cass.read.wording import counted, describe, dimensions, flag, listed, quoted

_MOST_FLAGS_OF_A_KIND = 8


def samples_in_arrays(variables: Mapping[str, Variable], options: Options) -> Dataset:
    """Choose a variable, and the axes along which its samples lie."""
    variable, why = choose_variable(variables, options)
    options.refuse("sheet", "keep", "text", source=f"the array {variable}")
    if variable.declared.is_one_image:
        raise ValueError(
            f"{variable} is one image. Pass the folder that holds all the images, or --cube to "
            "cluster its pixels."
        )
    if not variable.is_numeric or 0 in variable.shape:
        variable.load_numbers()  # It says what the variable holds instead.
    labels = labels_beside(variables, options)
    others = [other for other in shown(variables) if other is not variable]
    reading, notes = choose_reading(variable, labels, others, options)
    n_samples = math.prod(reading.samples)
    feature_names, chosen = _features(variable, reading, options)

    stored_shape = image_shape = None
    if len(reading.features) > 1:
        stored_shape = reading.features[:2] if reading.features[2:] == (1,) else reading.features
        image_shape = target_shape(stored_shape, options)
        notes.insert(0, picture_note(image_shape, resized=image_shape[:2] != stored_shape[:2]))
    else:
        options.refuse("size", source=f"{variable}, which is no stack of images")
    data = load_rows(variable, reading, may_stream=chosen is None and image_shape == stored_shape)
    if stored_shape and image_shape and image_shape != stored_shape:
        data = conform(data.reshape(n_samples, *stored_shape), image_shape).reshape(n_samples, -1)
    if chosen is not None:
        notes.append(f"ignored: {counted(data.shape[1] - len(chosen), 'feature')}")
        data = data[:, chosen]
    check_feature_count(data.shape[1], options, str(variable))

    if reading.is_cube:
        notes.insert(0, f"the samples are the pixels of a {dimensions(reading.samples)} cube")
    labels = labels and labels.as_map(reading.samples if reading.is_cube else None)
    names = _sample_names(variables, variable, reading, options)
    truth, truth_notes = match_labels(labels, n_samples, names, partial=options.partial_truth)
    notes += [*truth_notes, *variable.declared.notes]
    if isinstance(data, FileRows):
        notes.append("streamed from the file")
    return Dataset(
        data,
        sample_names=names,
        feature_names=feature_names,
        truth=truth,
        image_shape=image_shape,
        map_shape=(reading.samples[0], reading.samples[1]) if reading.is_cube else None,
        description=describe(data.shape, str(variable), reading.is_transposed, notes),
        layout={
            **variable.declared.layout,
            "n_features": data.shape[1],
            "feature_names": feature_names,
            "variable": variable.name or None,
            "transposed": reading.is_transposed,
            "cube": reading.is_cube,
            "image_shape": list(image_shape) if image_shape else None,
        },
        origin=Origin(
            variables=_roles(variables, variable, why, options),
            flags=_flags(variables, variable, reading),
            georeference=variable.declared.georeference,
        ),
    )


def _features(
    variable: Variable, reading: Reading, options: Options
) -> tuple[list[str] | None, list[int] | None]:
    """The names of the features, and their places unless all are used in their own order."""
    axes = [axis for axis in range(len(variable.shape)) if axis not in reading.axes]
    if len(axes) > 1 or (names := _declared_names(variable, axes[0])) is None:
        options.refuse("ignore", source=f"the array {variable}")
        return None, None
    if unknown := [name for name in options.ignore if name not in names]:
        raise ValueError(
            f"--ignore: {variable} has no feature {quoted(unknown[0])}. It has {listed(names)}."
        )
    places = {place: name for place, name in enumerate(names) if name not in options.ignore}
    chosen, expected = list(places), options.like.get("feature_names")
    # The wavelengths of one sensor drift a little from scene to scene.
    if expected and not (reading.is_cube and len(expected) == len(chosen)):
        chosen = match_features(expected, places, str(variable))
    return [names[place] for place in chosen], None if chosen == list(range(len(names))) else chosen


def _declared_names(variable: Variable, axis: int) -> list[str] | None:
    if axis not in variable.declared.names:
        return None
    with variable.source.parsing():
        names = variable.declared.names[axis]()
    if len(names) != variable.shape[axis]:
        raise variable.source.damaged(
            f"{variable} is {dimensions(variable.shape)}, but has {counted(len(names), 'name')}"
        )
    return names


def _sample_names(
    variables: Mapping[str, Variable], samples: Variable, reading: Reading, options: Options
) -> list[str] | None:
    if options.names is None:
        return None if reading.is_cube else _declared_names(samples, reading.axes[0])
    variable = require_variable(variables, options.names, "--names")
    names: Any = variable.load_dense().ravel()
    if len(names) != math.prod(reading.samples):
        raise ValueError(
            f"--names: {variable} has {counted(len(names), 'name')}, "
            f"but there are {counted(math.prod(reading.samples), 'sample')}."
        )
    suffix = ".0" if variable.is_numeric else ""
    return [name.strip().removesuffix(suffix) for name in names.astype(str).tolist()]


def _roles(
    variables: Mapping[str, Variable], samples: Variable, why: str, options: Options
) -> list[Role]:
    truth, names = find_variable(variables, options.truth), find_variable(variables, options.names)
    roles = []
    for each in variables.values():
        kind = "sparse" if each.n_stored is not None else "numbers" if each.is_numeric else "text"
        name, content = each.name or each.source.name, f"{dimensions(each.shape) or 1}, {kind}"
        if each is samples:
            roles.append(Role(name, "samples", f"{content}; {why}"))
        elif each is truth or each is names:
            roles.append(Role(name, "truth" if each is truth else "names", content))
        elif not each.declared.is_hidden:
            roles.append(Role(name, "ignored", content))
    return roles


def _flags(
    variables: Mapping[str, Variable], samples: Variable, reading: Reading
) -> dict[str, str]:
    others = [each for each in matrices(variables) if each is not samples]
    labels = [
        each
        for each in shown(variables)
        if each.extent == reading.samples
        and (each.kind in "biuUS" or each.name == "y" or names_labels(each.name))
    ]
    flags = {flag("--variable", x.name): "read this array" for x in others[:_MOST_FLAGS_OF_A_KIND]}
    for each in labels[:_MOST_FLAGS_OF_A_KIND]:
        flags[flag("--truth", each.name)] = "score against these classes"
    if len(samples.shape) == 3 and reading.is_cube:
        flags["--no-cube"] = "the array is a stack of images"
    elif len(samples.shape) == 3:
        flags["--cube"] = "the array is a cube, whose pixels are the samples"
    elif not reading.is_transposed and len(samples.declared.sample_axes) != 1:
        flags["--transpose"] = "the samples lie along the last axis"
    return flags
