"""An array of positions, and perhaps one of visibility → tracks."""

import re
from collections.abc import Mapping

import numpy as np

from cass.read.arrays.variables import Variable, contents, require_variable, shown
from cass.read.dataset import Dataset
from cass.read.options import Options
from cass.read.tracks.points import tracks_of
from cass.read.truth import labels_beside
from cass.read.vocabulary import words_of
from cass.read.wording import dimensions, flag, listed
from cass.runtime.arrays import Array

# Best first. Hopkins 155 has pixels in `y` and a normalised copy in `x`. KT3DMoSeg has labels only
# for `ySparse`.
_USUAL_NAMES = ("y", "y sparse", "pred tracks", "tracks", "trajs 2d", "trajs", "target points")
_FRAMES_FIRST = re.compile(r"pred tracks|trajs( .*)?")  # CoTracker and PIPs.
_VISIBLE = re.compile(r"m|masks?|(.+ )?(vis|visibs?|visibles?|visibilit(y|ies)|valids?)( .+)?")
_OCCLUDED = re.compile(r"(.+ )?(occ|occluded|occlusions?)( .+)?|expected dist")
# Points move far less from frame to frame than they lie apart. The least ratio in Hopkins 155
# and KT3DMoSeg is 3.5.
_CLEARLY_SMOOTHER = 2


def tracks_in_arrays(variables: Mapping[str, Variable], options: Options) -> Dataset:
    variable = _choose_variable(variables, options)
    points, notes = _positions(variable)
    masks = _masks(variables, points.shape[:2])
    if masks:
        points[~_is_seen(masks, points.shape[:2])] = np.nan
        notes.append(f"visibility from {listed(mask.name for mask in masks)}")
    is_hopkins = variable.shape[-1] != 2 and variable.shape[0] in (2, 3)
    if options.transpose or (
        options.transpose is None and not is_hopkins and _has_frames_first(variable, points)
    ):
        points = points.swapaxes(0, 1)
        notes.append("the array has its frames first (--no-transpose reads it as points × frames)")
    labels = labels_beside(variables, options)
    return tracks_of(np.ascontiguousarray(points), str(variable), None, labels, notes)


def _words(variable: Variable) -> str:
    return words_of(re.split(r"[./]", variable.name)[-1])


def _without_batch(shape: tuple[int, ...]) -> tuple[int, ...]:
    return shape[1:] if len(shape) == 4 and shape[0] == 1 else shape


def _holds_tracks(variable: Variable) -> bool:
    shape = _without_batch(variable.shape)
    is_mask = _VISIBLE.fullmatch(_words(variable)) or _OCCLUDED.fullmatch(_words(variable))
    has_axes = len(shape) == 3 and (shape[2] in (2, 3) or shape[0] in (2, 3))
    return has_axes and not (is_mask and shape[0] == 1)


def _choose_variable(variables: Mapping[str, Variable], options: Options) -> Variable:
    if options.variable:
        return require_variable(variables, options.variable, "--variable")
    candidates = list(filter(_holds_tracks, shown(variables)))
    usual = ([each for each in candidates if _words(each) == name] for name in _USUAL_NAMES)
    candidates = next(filter(None, usual), candidates)
    candidates = [each for each in candidates if each.shape[-1] != 3] or candidates
    if len(candidates) == 1 or len(variables) == 1:
        return next(iter(candidates or variables.values()))
    if candidates:
        raise ValueError(
            f"There are several arrays of tracks: {listed(each.name for each in candidates)}. "
            f"Choose one with {flag('--variable', candidates[0].name)}"
        )
    raise ValueError(f"There is no array of points × frames × 2. {contents(variables)}")


def _positions(variable: Variable) -> tuple[Array, list[str]]:
    """The values with x and y along the last axis."""
    wrong_shape = ValueError(
        f"{variable} has the shape {dimensions(variable.shape)}, "
        "but tracks are points × frames × 2."
    )
    if not _holds_tracks(variable):
        raise wrong_shape
    values = np.array(variable.load_numbers(), np.float64).reshape(_without_batch(variable.shape))
    # With two or three frames, only the row of ones tells Hopkins' 3 × points × frames apart.
    has_ones = len(values) == 3 and np.isin(values[2], (0, 1)).all()
    is_outside = ((values < 0) | (values > 1)).any(axis=(0, 1))
    is_share = is_outside.tolist() == [True, True, False]
    if is_share and not has_ones:
        values[values[..., 2] < 0.5] = np.nan
        return values[..., :2], ["the third value of each position is taken as its visibility"]
    if values.shape[2] != 2 or has_ones:
        if len(values) not in (2, 3):
            raise wrong_shape
        values = np.moveaxis(values, 0, 2)
    if values.shape[2] == 3:
        scale = values[:, :, 2:]
        values = values[:, :, :2] / np.where(scale == 0, np.nan, scale)
    return values, []


def _masks(variables: Mapping[str, Variable], shape: tuple[int, ...]) -> list[Variable]:
    extent = tuple(length for length in shape if length != 1)
    return [
        each
        for each in shown(variables)
        if each.is_numeric
        and each.extent in (extent, extent[::-1])
        and (_VISIBLE.fullmatch(_words(each)) or _OCCLUDED.fullmatch(_words(each)))
    ]


def _is_seen(masks: list[Variable], shape: tuple[int, ...]) -> Array:
    """Where the chances that all the masks give multiply to more than a half, as TAPIR has it."""
    chance = np.ones(shape)
    for mask in masks:
        values: Array = mask.load_dense().astype(float).squeeze()
        values = (values if values.shape == chance.squeeze().shape else values.T).reshape(shape)
        is_logit = (values < 0).any() or ((values > 1) & (values != values.round())).any()
        share = (1 + np.tanh(values / 2)) / 2 if is_logit else values.clip(0, 1)
        chance *= 1 - share if _OCCLUDED.fullmatch(_words(mask)) else share
    return chance > 0.5


def _has_frames_first(variable: Variable, points: Array) -> bool:
    """Time is the axis along which positions change least. Failing that, the name tells."""
    first, second = (_typical_step(points, axis) for axis in (0, 1))
    if _CLEARLY_SMOOTHER * first < second or _CLEARLY_SMOOTHER * second < first:
        return first < second
    if _FRAMES_FIRST.fullmatch(_words(variable)):
        return True
    if len(variable.shape) == 4:
        raise ValueError(
            f"{variable} ({dimensions(variable.shape)}) may have its frames or its points first. "
            "Pass --transpose or --no-transpose."
        )
    return False


def _typical_step(points: Array, axis: int) -> float:
    """The root mean square, in which the jump at the end of each row of a grid counts heavily."""
    steps = np.diff(points, axis=axis)
    steps = steps[~np.isnan(steps)]
    return float(np.sqrt(np.mean(steps**2))) if steps.size else np.nan
