import numpy as np
import pytest

from cass.explain.profiles import cluster_profiles, spectral_axis

NOISE = np.random.default_rng(0).normal(size=(60, 10))
SMOOTH = NOISE[:, :1] + 0.05 * NOISE


def test_profiles_leave_out_what_is_missing_or_unplaced():
    data = np.array([[1, np.nan], [3, 4], [99, 99], [5, np.nan]])
    mean, deviation = cluster_profiles(data, np.array([0, 0, -1, 1]))
    np.testing.assert_array_equal(mean, [[2, 4], [5, np.nan]])
    np.testing.assert_array_equal(deviation, [[1, 0], [0, np.nan]])


@pytest.mark.parametrize(
    ("data", "names", "ends"),
    [
        (NOISE, [f"{400 + 2 * j} nm" for j in range(10)], [400, 418]),
        (NOISE, [f"X{30 - j},5" for j in range(10)], [30.5, 21.5]),
        (SMOOTH, None, [1, 10]),
        (SMOOTH, [f"band-{j + 1}" for j in range(10)], [1, 10]),
        (NOISE, None, None),
        (NOISE, [f"gene{j}" for j in range(10)], None),
        (NOISE, [f"V{j + 2}" for j in range(10)], None),
        (SMOOTH, list("abcdefghij"), None),
    ],
)
def test_curves_are_told_from_other_columns(data, names, ends):
    axis = spectral_axis(data, names)
    assert (None if axis is None else [axis[0], axis[-1]]) == ends
