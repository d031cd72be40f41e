"""SSC: express every point by the others under the Lasso, the elastic net with no ridge."""

from functools import partial

from cass.coefficients.ensc import ensc_coefficients

# alpha="auto", as a share of the weight at which all of a point's coefficients would be 0. The
# first is best on faces, digits and noisy subspaces. Clean ones that intersect want the second.
LEVELS = (0.5, 0.003)

ssc_coefficients = partial(ensc_coefficients, l1_ratio=1.0)
