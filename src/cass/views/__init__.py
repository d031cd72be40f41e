"""Samples → points: the ways to look at the same samples, one file each."""

# They are listed here, where the command can read them without loading the numerical stack.
VIEW_NAMES = (
    *("auto", "linear", "centred", "leading", "affine", "standardised", "logarithmic"),
    *("ranks", "proportions", "snv", "derivative"),
)
