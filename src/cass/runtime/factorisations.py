"""Parts of kernels that factor small symmetric matrices, one in each lane."""

from cass.runtime.compiling import inlined
from cass.runtime.lanes import Lane, LaneArray, if_positive, sqrt


@inlined
def diagonalise(a: LaneArray, basis: LaneArray, n_sweeps: int) -> None:
    """Jacobi sweeps on the lower triangle of `a`. The rows of `basis` are rotated along."""
    for _ in range(n_sweeps):
        for p in range(1, len(a)):
            for q in range(p):
                _annihilate(a, basis, p, q)


@inlined
def _annihilate(a: LaneArray, basis: LaneArray, p: int, q: int) -> None:
    """Zero a[p, q], q < p, by a plane rotation. Only the lower triangle of `a` is kept."""
    size = a.shape[0]
    half = 0.5 * (a[p, p] - a[q, q])
    radius = sqrt(half * half + a[p, q] * a[p, q])
    tangent = if_positive(radius, a[p, q] / if_positive(half, half + radius, half - radius), 0)
    cosine = 1 / sqrt(1 + tangent * tangent)
    sine = tangent * cosine
    a[p, p] += tangent * a[p, q]
    a[q, q] -= tangent * a[p, q]
    a[p, q] *= 0
    for k in range(q):
        a[p, k], a[q, k] = _rotate(a[p, k], a[q, k], cosine, sine)
    for k in range(q + 1, p):
        a[p, k], a[k, q] = _rotate(a[p, k], a[k, q], cosine, sine)
    for k in range(p + 1, size):
        a[k, p], a[k, q] = _rotate(a[k, p], a[k, q], cosine, sine)
    for k in range(basis.shape[1]):
        basis[p, k], basis[q, k] = _rotate(basis[p, k], basis[q, k], cosine, sine)


@inlined
def _rotate(x: Lane, y: Lane, cosine: Lane, sine: Lane) -> tuple[Lane, Lane]:
    return cosine * x + sine * y, cosine * y - sine * x


@inlined
def cholesky(a: LaneArray, size: int) -> None:
    """Replace the leading lower triangle by its Cholesky factor, with the diagonal inverted."""
    for q in range(size):
        pivot = a[q, q]
        for k in range(q):
            pivot -= a[q, k] * a[q, k]
        inverse = a[q, q] = 1 / sqrt(pivot)
        # Two rows at a time: their sums overlap in the pipeline. An odd last row is done twice.
        for p in range(q + 1, size, 2):
            below = min(p + 1, size - 1)
            first, second = a[p, q], a[below, q]
            for k in range(q):
                first -= a[p, k] * a[q, k]
                second -= a[below, k] * a[q, k]
            a[p, q], a[below, q] = first * inverse, second * inverse


@inlined
def substitute(factor: LaneArray, x: LaneArray) -> None:
    """Solve a system in place, given what `cholesky` made of its matrix."""
    size = len(x)
    for p in range(size):
        total = x[p]
        for q in range(p):
            total -= factor[p, q] * x[q]
        x[p] = total * factor[p, p]
    for p in range(size - 1, -1, -1):
        x[p] = solved = x[p] * factor[p, p]
        for q in range(p):
            x[q] -= factor[p, q] * solved
