"""The parameters that estimators share."""

from numbers import Integral
from typing import Literal, TypeAlias

from numpy.random import RandomState

Count: TypeAlias = int | Literal["auto"]
NClusters: TypeAlias = int | tuple[int, int] | Literal["auto"]
Limit: TypeAlias = int | Literal["auto"] | None
Alpha: TypeAlias = float | Literal["auto"]
Whitening: TypeAlias = float | Literal["auto"] | None
Affinity: TypeAlias = int | Literal["auto", "symmetric", "angular"]
Affine: TypeAlias = bool | Literal["auto"]
Outliers: TypeAlias = float | Literal["auto"] | None
Seed: TypeAlias = int | RandomState | None


def check_n_clusters(value: object) -> tuple[int | None, tuple[int, int] | None]:
    """The number of clusters if it is fixed, and otherwise its bounds if it has any."""
    match value:
        case "auto":
            return None, None
        case Integral() if not isinstance(value, bool) and int(value) >= 1:
            return int(value), None
        case [Integral() as low, Integral() as high] if 1 <= int(low) <= int(high):
            return (int(low), None) if low == high else (None, (int(low), int(high)))
    raise ValueError(
        'n_clusters must be a positive integer, "auto", or rising bounds such as (5, 12); '
        f"got {value!r}."
    )
