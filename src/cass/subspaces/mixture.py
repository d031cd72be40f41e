"""Each cluster as probabilistic PCA (Tipping and Bishop, 1999), in columns that have no units.

Unlike a subspace, it knows how far its cluster reaches. So it fills a gap with no wilder a value
than the other entries warrant, and it can tell that a sample lies too far along the subspace.
"""

from dataclasses import dataclass

import numpy as np

from cass.prepare.low_rank import regress_on_seen
from cass.prepare.projection import principal_axes
from cass.prepare.rows import STRAY_FACTOR, dense, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero, row_norms
from cass.runtime.parallel import map_blocks
from cass.subspaces.subspace import estimate_dimension

RANK = 15  # unless the cluster's dimension is higher
LEAST_NOISE = 1e-8  # a variance, in squared units
TAILS = 5  # the degrees of freedom of the t distribution by which a row picks its cluster


def column_units(samples: Matrix) -> Array:
    """How far each column's values stray from their median, if they do: the ninth decile.

    A rare 1 among zeros has the unit 1, where its standard deviation would make it an outlier.
    """
    count = max(200, 2**19 // samples.shape[1])
    rows = dense(samples[spread_evenly(np.arange(samples.shape[0]), count)]).astype(float)

    def quantiles(values: Array, share: float) -> Array:
        places = share * np.maximum(np.count_nonzero(~np.isnan(values), axis=0) - 1, 0)
        ordered, columns = np.sort(values, axis=0), np.arange(values.shape[1])
        below, above = (ordered[way(places).astype(int), columns] for way in (np.floor, np.ceil))
        between: Array = np.nan_to_num(below / 2 + above / 2)
        return between

    medians = quantiles(rows, 0.5)
    strays = np.abs(rows - medians)
    units = quantiles(np.where(strays > 1e-12 * np.abs(medians), strays, np.nan), 0.9)
    return np.where(units > 0, units, nonzero(np.abs(medians)))


@dataclass(frozen=True)
class Cloud:
    """A Gaussian with these `variances` along its `axes`, and with `noise` in every direction."""

    mean: Array
    axes: Array
    variances: Array
    noise: float

    @classmethod
    def fit(cls, members: Array, seen_share: float) -> "Cloud":
        """Members that lie far from the rest take no part."""
        distances = row_norms(members - np.median(members, axis=0))
        members = members[distances <= STRAY_FACTOR * np.quantile(distances, 0.75)]
        (size, width), mean = members.shape, members.mean(axis=0)
        axes, shares = principal_axes(members - mean, None)
        rank = max(min(RANK, 2 * width // 3), estimate_dimension(shares, size - 1, width))
        rank = min(rank, size // 3, len(shares))
        variances = shares * np.sum((members - mean) ** 2) / max(size - 1, 1)
        # The axes take up some of the noise, and filled entries have none.
        freedom = max(width - rank, 1) * max(size - 1 - rank, 1) / max(size - 1, 1) * seen_share
        noise = max(float(variances[rank:].sum() / freedom), LEAST_NOISE)
        return cls(mean, axes[:, :rank], np.maximum(variances[:rank] - noise, noise / 100), noise)

    def radii(self, rows: Array) -> Array:
        """Mahalanobis distances from the mean."""
        along = (rows - self.mean) @ self.axes
        across = row_norms(rows - self.mean - along @ self.axes.T) / self.noise**0.5
        radii: Array = np.hypot(across, row_norms(along / np.sqrt(self.variances + self.noise)))
        return radii

    def explain(self, rows: Array, seen: Array) -> tuple[Array, Array]:
        """How unlikely each row's seen entries are, and the whole row that they lead to expect."""
        known, ridge = np.where(seen, rows - self.mean, 0), self.noise / self.variances
        factors, grams = regress_on_seen(known, seen, self.axes, ridge)
        expected, n_seen = factors @ self.axes.T, seen.sum(axis=1)
        squares = np.maximum(np.vecdot(known, known - expected), 0) / self.noise
        volumes = np.linalg.slogdet(grams)[1] - np.log(ridge).sum() + n_seen * np.log(self.noise)
        return volumes + (n_seen + TAILS) * np.log1p(squares / TAILS), expected + self.mean


@dataclass(frozen=True)
class Mixture:
    """The `clouds` are of the samples divided by `units`."""

    units: Array
    clouds: list[Cloud]

    @classmethod
    def fit(
        cls, samples: Matrix, members: list[Array], units: Array, seen_share: float = 1
    ) -> "Mixture":
        """`members` are the rows of each cluster."""

        def cloud(rows: Array) -> Cloud:
            rows = spread_evenly(rows, max(200, 2**16 // samples.shape[1]))
            return Cloud.fit(dense(samples[rows]) / units, seen_share)

        return cls(units, map_blocks(cloud, members))

    def __call__(self, block: Array) -> Array:
        """Fill the gaps. Rows that are wholly missing stay so."""
        gaps = np.isnan(block)
        if not (partial := gaps.any(axis=1) & ~gaps.all(axis=1)).any():
            return block
        completed = block.copy()
        completed[partial] = self.explain(block[partial])[0]
        return completed

    def explain(self, block: Array) -> tuple[Array, Array]:
        """The rows with their gaps filled by the likeliest cloud, and which one that is."""
        seen, rows = ~np.isnan(block), block / self.units
        least, labels = np.full(len(rows), np.inf), np.zeros(len(rows), int)
        filled = np.zeros_like(rows)
        for label, cloud in enumerate(self.clouds):
            costs, expected = cloud.explain(rows, seen)
            better = costs < least
            least[better], filled[better], labels[better] = costs[better], expected[better], label
        return np.where(seen, block, filled * self.units), labels

    def radii(self, block: Array, label: int | None = None) -> Array:
        """From the cloud of this label, or from the nearest."""
        clouds, rows = self.clouds if label is None else [self.clouds[label]], block / self.units
        radii: Array = np.min([cloud.radii(rows) for cloud in clouds], axis=0)
        return radii
