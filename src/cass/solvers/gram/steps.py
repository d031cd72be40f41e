"""The steps that the iteration and the certificate share, each for one group of lanes.

A problem is ½ ‖y − Xw‖² + alpha ‖X Diag(w)‖_*, with unit atoms and a unit target. `gram` is laid
out as in `Problems`, and `work` is scratch space. `rows` is A Diag(magnitudes), where A
is the atoms in any orthonormal basis of their span. When those rows are orthogonal, their lengths
are the singular values, and so the `scales` of the matrix S in `penalties`.
"""

from cass.runtime.arrays import Array
from cass.runtime.compiling import called, inlined
from cass.runtime.factorisations import cholesky, substitute
from cass.runtime.lanes import Lane, LaneArray, if_positive, sqrt, zero

# Added to every scale, as a share of their sum, so that rows of mere rounding get no weight.
_SCALE_FLOOR = 1e-7


@inlined
def load_gram(gram: Array, buffer: Array, lane: int) -> None:
    """Copy one problem's Gram matrix into a lane."""
    size = gram.shape[1]
    for p in range(size + 1):
        for q in range(min(p + 1, size)):
            buffer[p, q, lane] = gram[p, q]


@inlined
def scale_columns(rows: LaneArray, factors: LaneArray) -> None:
    for p in range(len(rows)):
        for i in range(len(factors)):
            rows[p, i] *= factors[i]


@inlined
def dot(x: LaneArray, y: LaneArray) -> Lane:
    """Summed in two halves, which overlap in the processor's pipeline."""
    size = len(x)
    even = odd = zero(x)
    for i in range(size // 2):
        even += x[2 * i] * y[2 * i]
        odd += x[2 * i + 1] * y[2 * i + 1]
    return even + odd + x[size - 1] * y[size - 1] if size % 2 else even + odd


@called
def orthogonalise(rows: LaneArray, work: LaneArray) -> None:
    """One sweep of one-sided Jacobi rotations, which bring the rows nearer to orthogonal.

    A rotation's cosine is not applied at once but collected in `shrink`, which halves the work.
    """
    rank, size = rows.shape
    squares, shrink, up, down = work[0], work[1], work[2], work[3]
    for p in range(rank):
        squares[p] = dot(rows[p], rows[p])
        shrink[p] = zero(shrink) + 1
    # Pairs with the same sum share no row, so their square roots overlap in the pipeline.
    for total in range(1, 2 * rank - 2):
        first, last = max(0, total - rank + 1), (total + 1) // 2
        for p in range(first, last):
            up[p] = dot(rows[p], rows[total - p])
        for p in range(first, last):
            q = total - p
            product, both = up[p], shrink[p] * shrink[q]
            half = 0.5 * (squares[p] - squares[q])
            radius = sqrt(half * half + both * product * product)
            slope = if_positive(radius, product / (half + if_positive(half, radius, 0 - radius)), 0)
            up[p], down[p] = slope * shrink[q], slope * shrink[p]
            squared_cosine = 1 / (1 + both * slope * slope)
            shrink[p] *= squared_cosine
            shrink[q] *= squared_cosine
            squares[p] += both * slope * product
            squares[q] -= both * slope * product
        for p in range(first, last):
            x, y, a, b = rows[p], rows[total - p], up[p], down[p]
            for i in range(size):
                x[i], y[i] = x[i] + a * y[i], y[i] - b * x[i]
    for p in range(rank):
        factor = sqrt(shrink[p])
        for i in range(size):
            rows[p, i] *= factor


@called
def reweight(rows: LaneArray, magnitudes: LaneArray, scales: LaneArray, weights: LaneArray) -> None:
    """Set the scales to the lengths of the rows, and weights_i to x_iᵀ S⁻¹ x_i."""
    rank, size = rows.shape
    total = zero(scales)
    for i in range(size):
        weights[i] = total
    for p in range(rank):
        scales[p] = sqrt(dot(rows[p], rows[p]))
        total += scales[p]
    for p in range(rank):
        scales[p] += _SCALE_FLOOR * total
        inverse = 1 / scales[p]
        for i in range(size):
            weights[i] += rows[p, i] * rows[p, i] * inverse
    for i in range(size):
        weights[i] /= magnitudes[i] * magnitudes[i]


@called
def ridge(
    gram: LaneArray, alpha: Lane, weights: LaneArray, coef: LaneArray, work: LaneArray
) -> None:
    """Set `coef` to the minimum of ‖y − Xw‖² + alpha Σ weights_i w_i²."""
    size = len(coef)
    for p in range(size):
        for q in range(p):
            work[p, q] = gram[p, q]
        work[p, p] = gram[p, p] + alpha * weights[p]
        coef[p] = gram[size, p]
    cholesky(work, size)
    substitute(work, coef)


@called
def scatter(rows: LaneArray, ratios: LaneArray, out: LaneArray, work: LaneArray) -> None:
    """The lower triangle of rows Diag(ratios²) rowsᵀ."""
    rank, size = rows.shape
    upper, lower = work[0], work[1]
    # Tiles of 2 × 2 halve the loads. An odd last row is paired with itself.
    for p in range(0, rank, 2):
        p2 = min(p + 1, rank - 1)
        for i in range(size):
            square = ratios[i] * ratios[i]
            upper[i], lower[i] = rows[p, i] * square, rows[p2, i] * square
        for q in range(0, p + 1, 2):
            q2 = min(q + 1, rank - 1)
            a = b = c = d = zero(upper)
            for i in range(size):
                a += upper[i] * rows[q, i]
                b += upper[i] * rows[q2, i]
                c += lower[i] * rows[q, i]
                d += lower[i] * rows[q2, i]
            out[p, q], out[p, q2], out[p2, q], out[p2, q2] = a, b, c, d


@inlined
def least_factor(linear: Lane, quadratic: Lane, objective: Lane, gap: Lane) -> Lane:
    """The least t for which the dual point t r would prove this relative gap, or NaN.

    Its dual objective is t linear − t² quadratic / 2.
    """
    goal = (1 - gap) * objective
    return 2 * goal / (linear + sqrt(linear * linear - 2 * quadratic * goal))


@called
def is_feasible(factor: Lane, scales: LaneArray, scatter: LaneArray, work: LaneArray) -> Lane:
    """Positive where factor ‖M‖₂ < 1, for the witness M Mᵀ = S⁻¹ scatter S⁻¹.

    That is so exactly when S² − factor² scatter has a Cholesky factor.
    """
    rank = len(scatter)
    negated = 0 - factor * factor
    for p in range(rank):
        for q in range(p + 1):
            work[p, q] = negated * scatter[p, q]
        work[p, p] += scales[p] * scales[p]
    cholesky(work, rank)
    return work[rank - 1, rank - 1]
