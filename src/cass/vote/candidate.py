"""A cut as the vote sees it: its labels, where it came from, and what was measured of it."""

from dataclasses import dataclass

from cass.runtime.arrays import Array


@dataclass(frozen=True)
class Measures:
    """None of them needs the true classes. The defaults neither raise nor lower a weight.

    Attributes
    ----------
    stability
        The mean agreement between the spectral cuts of the view's graphs of many links and of few.
    eigengap
        How many times dearer one more cut of its graph is than the mean of the first k.
    fullness
        1, or less for each cluster that is tiny.
    leak
        The mean share of a cluster's links that leave it.
    modularity
        The share of the links that stay in their cluster beyond chance, of the most that could.
    coverage
        The share of the samples that its graph holds and tells apart.
    breadth
        1, or less if it follows a column with few values, and says little of the other columns.
    gain
        As in `Cut`.
    prior
        What is known of its view and its way beforehand.
    """

    stability: float = 0.0
    eigengap: float = 1.0
    fullness: float = 1.0
    leak: float = 1.0
    modularity: float = 1.0
    coverage: float = 1.0
    breadth: float = 1.0
    gain: float = 0.0
    prior: float = 1.0


@dataclass(frozen=True)
class Candidate:
    """`labels` has an entry for each fitted sample, -1 where the cut does not place it.

    Cuts of one view at one whitening and penalty have the same `trial`.
    """

    labels: Array
    view: str
    way: str
    trial: int
    measures: Measures
