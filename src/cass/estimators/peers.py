"""k-means, Ward and spectral clustering, on the preparation that their users give them."""

import numpy as np
import scipy.sparse as sp
from sklearn.base import BaseEstimator
from sklearn.cluster import AgglomerativeClustering, KMeans, SpectralClustering
from sklearn.decomposition import PCA
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import normalize

from cass.estimators.names import PEER_NAMES
from cass.estimators.validation import validate_samples
from cass.prepare.frames import MOST_COLUMNS
from cass.prepare.means import column_means, fill_gaps
from cass.prepare.rows import column_spreads, dense
from cass.runtime.arrays import Array, Matrix
from cass.runtime.memory import check_fits

N_COMPONENTS = 100
MIXED_UNITS = 3  # A table is standardised if a column has this many times the median spread.


def kmeans(X: Matrix, n_clusters: int, seed: int) -> Array:
    model = KMeans(n_clusters, n_init=10, random_state=seed)
    return np.asarray(model.fit_predict(_reduced(_prepared(X), seed)))


def ward(X: Matrix, n_clusters: int, seed: int) -> Array:
    check_fits(8 * X.shape[0] ** 2, f"Ward's method on {X.shape[0]:,} samples")
    return np.asarray(AgglomerativeClustering(n_clusters).fit_predict(_reduced(_prepared(X), seed)))


def spectral(X: Matrix, n_clusters: int, seed: int) -> Array:
    """On the graph of ten nearest neighbours, which for wide samples are nearest in angle."""
    samples = _prepared(X)
    model = SpectralClustering(n_clusters, affinity="nearest_neighbors", random_state=seed)
    is_wide = samples.shape[1] > N_COMPONENTS
    return np.asarray(model.fit_predict(normalize(samples) if is_wide else samples))


PEERS = dict(zip(PEER_NAMES, (kmeans, ward, spectral), strict=True))


def _prepared(X: Matrix) -> Matrix:
    """Indicators for categories, means for gaps, TF-IDF for sparse counts, and no mixed units."""
    check_fits(0 if sp.issparse(X) else 24 * X.shape[0] * X.shape[1], "Holding all the samples")
    samples = validate_samples(BaseEstimator(), X, reset=True)
    if sp.issparse(samples):
        are_counts = (samples.data % 1 == 0).all() and samples.min() >= 0
        return TfidfTransformer().fit_transform(samples) if are_counts else samples
    samples = fill_gaps(samples, column_means(samples))
    spreads = column_spreads(samples)
    is_mixed = len(spreads) <= MOST_COLUMNS and spreads.max() > MIXED_UNITS * np.median(spreads)
    return samples / spreads if is_mixed else samples


def _reduced(samples: Matrix, seed: int) -> Array:
    if min(samples.shape) <= N_COMPONENTS:
        return dense(samples)
    return np.asarray(PCA(N_COMPONENTS, random_state=seed).fit_transform(samples))
