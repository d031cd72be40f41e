"""Bring an array's values into rows of floats, with as few copies as can be."""

import math
from functools import partial
from typing import Any

import numpy as np

from cass.read.arrays.axes import Reading
from cass.read.arrays.variables import ReadPart, Variable
from cass.read.streaming import FileRows, blocks, is_large
from cass.runtime.arrays import Array, Matrix


def load_rows(variable: Variable, reading: Reading, *, may_stream: bool) -> Matrix:
    """Samples × features: an ndarray, a sparse array, or `FileRows` for a large file."""
    shape = (math.prod(reading.samples), math.prod(reading.features))
    read_part = variable.read_part if variable.is_numeric and 0 not in shape else None
    if read_part is not None:
        with variable.source.parsing():
            dtype = _float_type(read_part(variable.outer_axis, 0, 0).dtype, reading)
        if (
            may_stream
            and variable.source.is_on_disk
            and is_large(math.prod(shape) * dtype.itemsize)
        ):
            variable.check_fits(8 * sum(shape))
            return FileRows(str(variable), shape, dtype, partial(_rows, read_part, reading))
        if reading.is_cube:
            return _fill(variable, read_part, reading, dtype).reshape(shape)

    values = variable.load_numbers(4 if reading.is_cube else 8)
    dtype = _float_type(values.dtype, reading)
    if not isinstance(values, np.ndarray):
        from scipy.sparse import csr_array

        return csr_array(values.T if reading.is_transposed else values).astype(dtype, copy=False)
    values = _samples_first(values, reading)
    if values.dtype != dtype:
        return values.astype(dtype, order="C").reshape(shape)
    if reading.is_cube and values.flags.f_contiguous and values.flags.writeable:
        return _pixels_in_place(values)
    return values.reshape(shape)


def _float_type(stored: np.dtype[Any], reading: Reading) -> np.dtype[Any]:
    """Singles stay singles. Cubes are large, so their whole numbers become singles too."""
    is_single = stored.itemsize <= 4 if stored.kind == "f" else reading.is_cube
    return np.dtype(np.float32 if is_single else np.float64)


def _samples_first(values: Array, reading: Reading) -> Array:
    return np.moveaxis(values, reading.axes, range(len(reading.axes)))


def _fill(variable: Variable, read_part: ReadPart, reading: Reading, dtype: np.dtype[Any]) -> Array:
    """Read a cube part by part, straight into its final order and type."""
    size, axis = math.prod(variable.shape), variable.outer_axis
    variable.check_fits(size * dtype.itemsize)
    result = np.empty(reading.samples + reading.features, dtype)
    as_in_file = np.moveaxis(result, range(len(reading.axes)), reading.axes)
    for start, stop in blocks(variable.shape[axis], size // variable.shape[axis]):
        with variable.source.parsing():
            as_in_file[(slice(None),) * axis + (slice(start, stop),)] = read_part(axis, start, stop)
    variable.check_finite(as_in_file)
    return result


def _pixels_in_place(cube: Array) -> Array:
    """Pixels × bands from a cube that is stored columns first, as MATLAB's are, in its memory."""
    bands = cube.T.reshape(cube.shape[2], -1)
    for band, stored in zip(bands, cube.T, strict=True):
        band[:] = stored.T.flatten()
    return bands.T


def _rows(read_part: ReadPart, reading: Reading, start: int, stop: int) -> Array:
    """The samples from `start` to `stop`. Of a cube, whole lines are read."""
    per_line = math.prod(reading.samples[1:])
    first, last = start // per_line, math.ceil(stop / per_line)
    lines = _samples_first(read_part(reading.axes[0], first, last), reading)
    rows = lines.reshape((last - first) * per_line, -1)
    return rows[start - first * per_line : stop - first * per_line]
