"""Average each pixel of a cube with the similar ones nearby: a bilateral filter, which keeps edges.

It works on the spectra's leading directions, so it needs a fraction of the cube's memory.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from cass.prepare.blanks import Blanks
from cass.prepare.projection import principal_axes
from cass.prepare.rows import dense, spread_evenly
from cass.prepare.source import Source
from cass.runtime.arrays import Array, Matrix
from cass.runtime.compiling import compiled
from cass.runtime.linalg import row_norms
from cass.runtime.parallel import blocks, map_blocks

N_DIRECTIONS = 16
RADIUS = 3
N_PASSES = 3
SAMPLE_SIZE = 5_000  # pixels that set the directions and the unit


@dataclass(frozen=True)
class Smoothing:
    """`axes` are scaled so that pixels at a distance of 1 or less are averaged freely."""

    shape: tuple[int, int]
    blanks: Blanks
    mean: Array
    axes: Array

    @classmethod
    def fit(cls, source: Source, shape: tuple[int, int], tolerance: float) -> "Smoothing":
        """`tolerance` is that distance, as a multiple of the typical one between neighbours."""
        firsts = spread_evenly(np.arange(max(1, source.shape[0] - 1)), SAMPLE_SIZE)
        rows = np.union1d(firsts, np.minimum(firsts + 1, source.shape[0] - 1))
        pixels = dense(source.take(rows)).astype(float)
        blanks = Blanks.fit(pixels, zero_is_blank=True)
        if not len(known := np.ma.masked_invalid(pixels[~blanks(pixels)])):
            raise ValueError("The scene holds no data, or too few to smooth.")
        mean = known.mean(axis=0).filled(0)
        axes = principal_axes((known - mean).filled(0), N_DIRECTIONS)[0]
        coordinates = cls(shape, blanks, mean, axes).project(pixels)
        steps = row_norms(np.diff(coordinates, axis=0)[np.diff(rows) == 1])
        steps = steps[steps > 0]
        return cls(shape, blanks, mean, axes / (tolerance * np.median(steps) if len(steps) else 1))

    def project(self, block: Matrix, start: int = 0) -> Array:
        """The coordinates of single pixels, and NaN for those without data."""
        block = dense(block)
        blank = self.blanks(block)
        centred = np.where(np.isnan(block) | blank[:, None], 0, block - self.mean)
        return np.where(blank[:, None], np.nan, centred @ self.axes).astype(np.float32)

    def __call__(self, source: Source, shape: tuple[int, int]) -> Array:
        """The smoothed coordinates of every pixel of a scene, and zeros for those without data."""
        scene = np.concatenate(source.map(self.project, "smoothing")).reshape(*shape, -1)
        spare = np.empty_like(scene)
        strips = [(rows.start, rows.stop) for rows in blocks(len(scene), 32)]
        for _ in range(N_PASSES):
            map_blocks(partial(_average, scene, spare, RADIUS), strips)
            scene, spare = spare, scene
        smoothed: Array = np.nan_to_num(scene, copy=False).reshape(source.shape[0], -1)
        return smoothed


@compiled
def _average(scene: Array, out: Array, radius: int, strip: tuple[int, int]) -> None:
    height, width, depth = scene.shape
    for y in range(*strip):
        for x in range(width):
            own, result, total = scene[y, x], out[y, x], np.float32(0)
            result[:] = 0
            for v in range(max(0, y - radius), min(height, y + radius + 1)):
                for u in range(max(0, x - radius), min(width, x + radius + 1)):
                    other, square = scene[v, u], np.float32(0)
                    for j in range(depth):
                        square += (own[j] - other[j]) ** 2
                    if square < 16:  # This also leaves out NaN, so that no-data pixels stay so.
                        weight = np.exp(np.float32(-0.5) * square)
                        total += weight
                        for j in range(depth):
                            result[j] += weight * other[j]
            for j in range(depth):
                result[j] /= total
