"""How far to trust a clustering, in a sentence."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cass.explain.doubts import reason_to_doubt
from cass.report.findings import Findings
from cass.report.wording import percent

# Clusters are called clear if this share of the links stays inside, and the cuts agree as well.
CLEAR = 0.9


@dataclass(frozen=True)
class Verdict:
    """`level` is "clear", "fair" or "weak"."""

    level: str
    advice: str
    reason: str


def verdict(findings: Findings) -> Verdict:
    """Judge the clusters by the data alone. The truth, if there is one, takes no part."""
    if len(np.unique(findings.labels[findings.labels >= 0])) < 2:
        return Verdict("fair", "The samples were not split", "there are no clusters to compare")
    if doubt := reason_to_doubt(findings.warnings):
        return Verdict("weak", "Treat them as a first guess", doubt)
    inside, agreement = _share_inside(findings), findings.agreement
    reason = f"{percent(inside)} of the links between similar samples stay inside a cluster"
    if agreement is not None:
        reason += f", and the splits that were tried agree to {agreement:.2f} out of 1"
    if inside >= CLEAR and (agreement is None or agreement >= CLEAR):
        return Verdict("clear", "They are well separated", reason)
    return Verdict("fair", "Trust their cores more than their borders", reason)


def _share_inside(findings: Findings) -> float:
    """The share of the graph's weight that links two samples of one cluster."""
    labels = findings.labels
    placed = np.flatnonzero(labels >= 0)
    members = sparse.csr_array(
        (np.ones(len(placed)), (placed, labels[placed])), (len(labels), findings.labels.max() + 1)
    )
    between = members.T @ abs(findings.affinity) @ members
    return float(between.trace() / (between.sum() or 1))
