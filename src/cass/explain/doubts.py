"""Tell which of a fit's warnings put the clusters themselves in doubt."""

from collections.abc import Sequence

# A phrase of the estimators' warning, and the same in plain words.
_REASONS = {
    "clusters are weak": "one subspace describes the samples about as well",
    "cuts disagree": "other ways to look at the samples split them differently",
}


def reason_to_doubt(warnings: Sequence[str]) -> str | None:
    """Why the clusters may be no real groups, if the warnings say so."""
    reasons = (why for phrase, why in _REASONS.items() if any(phrase in text for text in warnings))
    return next(reasons, None)
