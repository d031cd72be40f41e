import numpy as np
import pytest

from cass.subspaces.mixture import Cloud, column_units


def test_units_follow_the_scale_and_ignore_origin_gaps_and_strays():
    column = np.random.default_rng(0).normal(size=1000)
    strays, rare = np.r_[column[:-10], np.full(10, 1e6)], np.arange(1000) < 3
    gaps = np.where(np.arange(1000) % 2, column, np.nan)
    units = column_units(np.c_[column, 50 * column + 7, strays, gaps, rare, np.zeros(1000)])
    assert units[1] == pytest.approx(50 * units[0])
    np.testing.assert_allclose(units[[0, 2, 3]], 1.645, rtol=0.1)
    assert list(units[4:]) == [1, 1]


def test_a_cloud_agrees_with_its_full_covariance():
    rng = np.random.default_rng(0)
    members = rng.normal(size=(200, 2)) @ rng.normal(size=(2, 6)) + 0.3 * rng.normal(size=(200, 6))
    cloud, row = Cloud.fit(members + 5, 1), rng.normal(size=(1, 6)) + 5
    covariance = cloud.axes * cloud.variances @ cloud.axes.T + cloud.noise * np.eye(6)
    moved, seen = row[0] - cloud.mean, np.arange(6) < 4
    assert cloud.radii(row)[0] ** 2 == pytest.approx(moved @ np.linalg.solve(covariance, moved))
    expected = cloud.mean[4:] + covariance[4:, :4] @ np.linalg.solve(covariance[:4, :4], moved[:4])
    np.testing.assert_allclose(cloud.explain(row, seen[None])[1][0, 4:], expected)
