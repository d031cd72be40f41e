"""The lowest eigenpairs of a graph's normalised Laplacian, I − D^-½ A D^-½.

Each connected component gives a zero eigenvalue with a known vector. Those are written down, and
the eigensolvers see only the rest, so a graph in pieces is cut as rightly as any other.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from cass.graphs.chebyshev import leading_eigenpairs
from cass.prepare.rows import dense
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import largest_eigenpairs, nonzero

# LAPACK is quickest up to this many samples, or this many for each wanted vector.
LAPACK_LIMIT = 200
LAPACK_LIMIT_PER_VECTOR = 4

# Dense graphs can have many nearly equal eigenvalues, on which iteration is slow.
DENSE_LAPACK_LIMIT = 5_000

SPARE_EIGENVALUES = 3  # beyond the k that are cut, for the eigengap and for plots


@dataclass(frozen=True)
class Spectrum:
    """Eigenvalues in rising order, and their vectors as columns.

    Larger components come first. A sample without links is 0 in every vector.
    """

    values: Array
    vectors: Array


def laplacian_spectrum(
    affinity: Matrix,
    count: int,
    needed: int | None = None,
    *,
    min_size: float = 0,
    like: Spectrum | None = None,
) -> Spectrum:
    """Find `count` eigenpairs. On large graphs, those past the first `needed` may be rough.

    Components of fewer than `min_size` samples are left out, as if they had no links. The spectrum
    of a similar graph, `like`, saves iterations.
    """
    # A symmetric graph's strong components are its components, and need no transposed copy.
    links = affinity if sp.issparse(affinity) else sp.csr_array(affinity > 0)
    component = connected_components(links, connection="strong")[1]
    sizes = np.bincount(component)[component]
    roots = np.sqrt(np.asarray(affinity.sum(axis=1), dtype=float))
    roots[sizes < min(min_size, sizes.max())] = 0
    linked = roots > 0
    count = min(count, int(linked.sum()))
    null = _null_vectors(component, roots, count)
    n_null = null.shape[1]
    if n_null == count:
        return Spectrum(np.zeros(count), null.toarray())

    scaling, wanted = linked / nonzero(roots), count - n_null
    limit = LAPACK_LIMIT if sp.issparse(affinity) else DENSE_LAPACK_LIMIT
    if linked.sum() <= max(limit, LAPACK_LIMIT_PER_VECTOR * wanted + n_null):
        matrix = scaling[:, None] * dense(affinity) * scaling
        # The known vectors and the unlinked samples are moved to the far end of the spectrum.
        matrix -= 2.5 * dense(null @ null.T) + np.diag(1.5 * ~linked)
        values, vectors = largest_eigenpairs(matrix, wanted)
    else:
        values, vectors = leading_eigenpairs(
            _scaled(sp.csr_array(affinity), scaling),
            null,
            wanted,
            int(np.clip((needed or count) - n_null, 1, wanted)),
            None if like is None else like.vectors[:, n_null:],
        )
    return Spectrum(
        np.r_[np.zeros(n_null), np.maximum(1 - values, 0)],
        np.hstack([null.astype(vectors.dtype).toarray(), vectors * linked[:, None]]),
    )


def _scaled(links: Matrix, scaling: Array) -> Matrix:
    rows = np.repeat(scaling.astype(np.float32), np.diff(links.indptr))
    rows *= links.data * scaling[links.indices]
    scaled = sp.csr_array((rows, links.indices, links.indptr), links.shape, copy=not scaling.all())
    if not scaling.all():
        scaled.eliminate_zeros()
    return scaled


def _null_vectors(component: Array, roots: Array, count: int) -> Matrix:
    """D^½ 1 on each of the `count` largest components."""
    sizes = np.bincount(component, roots > 0)
    largest = np.argsort(-sizes, kind="stable")[: min(count, np.count_nonzero(sizes))]
    entries = roots / nonzero(np.sqrt(np.bincount(component, roots**2)))[component]
    return sp.csc_array((entries, (np.arange(len(roots)), component)))[:, largest].tocsr()
