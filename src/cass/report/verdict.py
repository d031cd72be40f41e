"""How far to trust a clustering, in a sentence."""

from dataclasses import dataclass

import numpy as np

from cass.explain.doubts import reason_to_doubt
from cass.report.findings import Findings
from cass.report.wording import percent

# Clusters are called clear if this share of the links stays inside, and the cuts agree this well.
# Both were set with the labels of the 31 benchmark sets. Most that reach them are over 80 % right,
# and most others are not.
CLEAR_LINKS = 0.9
CLEAR_AGREEMENT = 0.95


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
    inside, agreement = np.nan_to_num(findings.links.share_inside()), findings.agreement
    reason = f"{percent(inside)} of the links between similar samples stay inside a cluster"
    if agreement is not None:
        reason += (
            f", and other ways to split the samples agree with this one at {agreement:.2f} of 1"
        )
    if inside >= CLEAR_LINKS and (agreement is None or agreement >= CLEAR_AGREEMENT):
        return Verdict("clear", "They are well separated", reason)
    return Verdict("fair", "Trust their cores more than their borders", reason)
