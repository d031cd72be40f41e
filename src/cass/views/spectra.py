"""Spectra and signals, freed of what scatter and a drifting baseline add to them.

"auto" leaves these views out: on the spectra of the benchmarks they do not change the vote.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import correlate1d

from cass.prepare.rows import dense
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import unit_rows
from cass.views.affine import Affine
from cass.views.centred import Centred
from cass.views.preprocessed import Preprocessed
from cass.views.view import View

# A slope is fitted to a twentieth of the bands, within the range that chemometricians use.
WINDOWS = (5, 15)


@dataclass(frozen=True)
class NormalVariate:
    """The standard normal variate (SNV): each spectrum less its mean, at unit length."""

    def __call__(self, block: Matrix) -> Array:
        spectra = dense(block)
        return unit_rows(spectra - spectra.mean(axis=1, keepdims=True))


@dataclass(frozen=True)
class Slopes:
    """The Savitzky–Golay first derivative, over `reach` bands on either side."""

    reach: int

    def __call__(self, block: Matrix) -> Array:
        weights = np.arange(-self.reach, self.reach + 1.0)
        slopes: Array = correlate1d(dense(block), weights / (weights @ weights), mode="nearest")
        return slopes


def snv_view() -> View:
    words = "snv", "the shapes of their spectra, corrected for scatter"
    return Preprocessed(Affine(), NormalVariate(), words)


def derivative_view(n_bands: int) -> View:
    slopes = Slopes(int(np.clip(n_bands // 20, *WINDOWS)) // 2)
    return Preprocessed(Centred(), slopes, ("derivative", "the slopes of their spectra"))
