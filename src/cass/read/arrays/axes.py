"""Find the axes along which an array's samples lie."""

import math
from dataclasses import dataclass

from cass.read.arrays.variables import Variable
from cass.read.labels import Labels, look_like_labels
from cass.read.options import Options
from cass.read.wording import dimensions

_CHANNELS = (1, 3)


@dataclass(frozen=True)
class Reading:
    """One way to see samples in an array."""

    axes: tuple[int, ...]  # The axes that count the samples: two in a cube, otherwise one.
    samples: tuple[int, ...]  # Their lengths.
    features: tuple[int, ...]  # The lengths of the other axes.

    @property
    def is_cube(self) -> bool:
        return len(self.axes) == 2

    @property
    def is_transposed(self) -> bool:
        return self.axes[0] != 0


def _readings(variable: Variable, options: Options) -> list[Reading]:
    """The readings that the shape and the options allow, the usual one first."""
    shape = variable.shape
    stacks: list[tuple[int, ...]] = [(0,), (len(shape) - 1,)]
    if len(shape) == 4:
        stacks = [axes for axes, i in zip(stacks, (3, 2), strict=True) if shape[i] in _CHANNELS]
    cubes: list[tuple[int, ...]] = [(0, 1), (1, 2)] if len(shape) == 3 else []
    if declared := variable.declared.sample_axes:
        choices = [axes for axes in declared if options.cube in (None, len(axes) == 2)]
        # --transpose says that the samples lie in columns, which the format may have said already.
        turned = [axes for axes in choices if axes[0] != 0 and len(shape) == 2]
        choices = turned if options.transpose and turned else choices
    else:
        choices = {None: stacks + cubes, True: cubes, False: stacks}[options.cube]
        choices = [axes for axes in choices if axes[0] != 0 or not options.transpose]
    if not choices or not 2 <= len(shape) <= 4:
        needed = "samples × features, images × height × width (× 3), or height × width × bands"
        raise ValueError(
            f"{variable} has the shape {dimensions(shape) or '1'}, which is not "
            f"{'height × width × bands, as --cube says' if options.cube else needed}."
        )
    return [
        Reading(
            axes,
            tuple(shape[axis] for axis in axes),
            tuple(length for axis, length in enumerate(shape) if axis not in axes),
        )
        for axes in choices
    ]


def choose_reading(
    variable: Variable, labels: Labels | None, others: list[Variable], options: Options
) -> tuple[Reading, list[str]]:
    """Narrow the readings by each piece of evidence in turn, the strongest first."""
    readings = _readings(variable, options)

    def narrow(fitting: list[Reading]) -> None:
        readings[:] = fitting or readings

    if like := options.like:
        narrow([way for way in readings if math.prod(way.features) == like.get("n_features")])
    if pixels := options.image_shape:
        narrow([way for way in readings if math.prod(way.features) == math.prod(pixels)])
    if labels and not variable.declared.sample_axes:
        narrow([way for way in readings if labels.fits(math.prod(way.samples))])
    if like:
        narrow([way for way in readings if way.is_cube == like.get("cube", False)])
        narrow([way for way in readings if way.is_transposed == like.get("transposed", False)])
    if variable.declared.sample_axes:
        return readings[0], []

    notes = []
    hints = [(way, other) for way in readings for other in others if _could_label(other, way)]
    narrow([way for way, _ in hints])
    if hints and readings[0].is_transposed and not (options.transpose or labels or like):
        notes.append(f"{hints[0][1]} has one label for each of these samples")

    if len({way.is_cube for way in readings}) > 1:
        first, second, third = variable.shape
        if (first == second) == (second == third) or options.transpose:
            narrow([way for way in readings if options.size and not way.is_cube])
        else:  # Pictures are square more often than a count equals a height by chance.
            is_cube = first == second and not options.size
            narrow([way for way in readings if way.is_cube == is_cube])
            notes.append("--no-cube reads images instead" if is_cube else "--cube reads a cube")
    if len({way.is_cube for way in readings}) > 1:
        raise ValueError(
            f"{variable} ({dimensions(variable.shape)}) may be a cube whose pixels are the "
            "samples, or a stack of images. Pass --cube or --no-cube."
        )
    if len(variable.shape) == 3 and not readings[0].is_cube:
        narrow([way for way in readings if way.features[0] == way.features[1]])
    return readings[0], notes


def _could_label(other: Variable, reading: Reading) -> bool:
    fits = other.extent == reading.samples and other.kind in "biufUS" and other.n_stored is None
    try:
        return fits and look_like_labels(other.load_dense())
    except ValueError:  # A variable that nobody asked for need not be readable.
        return False
