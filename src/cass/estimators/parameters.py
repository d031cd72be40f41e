"""The types of the parameters that estimators share."""

from typing import Literal, TypeAlias

from numpy.random import RandomState

Count: TypeAlias = int | Literal["auto"]
Limit: TypeAlias = int | Literal["auto"] | None
Alpha: TypeAlias = float | Literal["auto"]
Whitening: TypeAlias = float | Literal["auto"] | None
Affinity: TypeAlias = int | Literal["auto", "symmetric", "angular"]
Affine: TypeAlias = bool | Literal["auto"]
Outliers: TypeAlias = float | Literal["auto"] | None
Seed: TypeAlias = int | RandomState | None
