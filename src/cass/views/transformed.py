"""The features that a user's scikit-learn transformer makes, taken as positions."""

from dataclasses import dataclass
from typing import Protocol, Self, runtime_checkable

import numpy as np
import scipy.sparse as sp
from sklearn.base import clone

from cass.runtime.arrays import Matrix
from cass.runtime.checks import check_finite
from cass.views.affine import fit_positions
from cass.views.view import FittedView, Study


@runtime_checkable
class Transformer(Protocol):
    def fit(self, X: Matrix) -> Self: ...

    def transform(self, X: Matrix) -> Matrix: ...


@dataclass(frozen=True)
class Transformation:
    fitted: Transformer

    def __call__(self, block: Matrix) -> Matrix:
        made = self.fitted.transform(block)
        made = sp.csr_array(made, dtype=float) if sp.issparse(made) else np.asarray(made, float)
        check_finite(made, f"The output of {type(self.fitted).__name__}")
        return made


@dataclass(frozen=True)
class Transformed:
    transformer: Transformer
    name: str

    @property
    def description(self) -> str:
        return f"the features that {type(self.transformer).__name__} made of them"

    def fit(self, study: Study) -> FittedView:
        transformation = Transformation(clone(self.transformer, safe=False).fit(study.samples))
        return fit_positions(study, transformation(study.samples), transformation)
