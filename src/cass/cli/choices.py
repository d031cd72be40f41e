"""The lines of a summary on what a fitted model chose, and on what its certificate covers."""

import math
from typing import Any

from cass.cli.terminal import Summary, listed

# Views with a smaller share of the vote than this would print as 0%, and are left to --json.
LEAST_SHARE = 0.005

_IN_WORDS = {
    "method": "the method {}",
    "n_components": "{} directions kept",
    "whitening": "whitening at {}",
    "n_candidates": "each sample expressed by its {} nearest",
    "alpha": "a penalty (alpha) of {}",
    "median_alpha": "a median penalty (alpha) of {}",
    "affinity": "{} links",
    "affine": "subspaces that may miss the origin",
}


def add_fit(summary: Summary, model: Any) -> None:
    """How far to trust a fitted clusterer, and what it chose."""
    if model.n_clusters_scores_:
        _add_count(summary, model.n_clusters_scores_)
    verdict = model._verdict
    summary.add("Trust", f"{verdict.headline}\n{verdict.basis}", trust=verdict.trust)
    if hasattr(model, "agreement_") and model.n_clusters_ > 1:
        summary.values["agreement"] = model.agreement_
    dimensions = [subspace.dimension for subspace in model.subspaces_]
    line = f"{listed(dimensions)}: the independent ways in which each cluster's samples vary"
    summary.add("Dimensions", line, dimensions=dimensions)
    add_settings(summary, model)


def add_settings(summary: Summary, model: Any) -> None:
    """How a fitted clusterer made its graph."""
    _add_view(summary, model)
    n_samples, sample = len(model.labels_), getattr(model, "sample_indices_", None)
    summary.values["n_fitted"] = n_samples if sample is None else len(sample)
    if sample is not None:
        line = f"{len(sample):,} of {n_samples:,} were fitted, and the rest placed (--max-samples)"
        summary.add("Sample", line)
    # The row of an empty text is all NaN, but nothing in the file is missing.
    n_missing = 0 if summary.values.get("encoder") else model.n_missing_
    if n_missing:
        summary.add("Missing", f"{n_missing:,} values were not observed")
    _add_recall(summary, getattr(model, "candidate_recall_", 1.0))
    settings = _settings(model)
    line = ", ".join(_in_words(name, each) for name, each in settings.items() if each)
    summary.add("Settings", line, settings=settings, n_missing=n_missing)
    _add_gap(summary, model)


def _add_count(summary: Summary, scores: dict[int, float]) -> None:
    best, *others = list(scores)[:4]
    line = f"{best} chosen from the data"
    if best == 1:
        line += ": the samples do not fall into groups"
        summary.warnings.append("No clusters were found. Give -k to split the samples anyway.")
    elif others:
        line += f"; next best: {', '.join(map(str, others))}"
    summary.add("Count", line, alternatives=others)


def _add_view(summary: Summary, model: Any) -> None:
    weights = model.view_weights_
    view = getattr(model, "view_description_", None) or f"the view {max(weights, key=weights.get)}"
    shares = [f"{name} {share:.0%}" for name, share in weights.items() if share >= LEAST_SHARE]
    line = f"samples were compared by {view}\nshares of the vote: {', '.join(shares)}"
    summary.add("View", line, view=view, view_weights=weights)


def _add_recall(summary: Summary, recall: float) -> None:
    from cass.coefficients.candidates import TARGET_RECALL

    summary.values["candidate_recall"] = recall
    found = f"found {math.floor(100 * recall)} % of the true nearest samples"
    if recall < 1:
        summary.add("Candidates", f"an approximate search {found}")
    if recall < TARGET_RECALL:
        summary.warnings.append(
            f"The search for candidates {found}, so the graph misses links, which the certificate "
            "does not show. Fewer samples (--max-samples) make the search more exact."
        )


def _add_gap(summary: Summary, model: Any) -> None:
    covered = "the coefficients of every sample"
    if getattr(model, "sample_indices_", None) is not None:
        covered = "the coefficients of the fitted samples"
    if n_candidates := getattr(model, "n_candidates_", None):
        covered += f", each on its {n_candidates} candidates"
    if not hasattr(model, "n_candidates_"):  # Tracks: their other views solve no such problem.
        covered = "the coefficients of the view linear, where it was used"
    elif len(model.view_weights_) > 1:
        covered += ", in every view that voted"
    gap = float(model.dual_gap_.max())
    closeness = f"to within {100 * gap:.2g} % of the optimum" if gap else "exactly"
    line = f"solved {closeness}: {covered}\nthis vouches for the arithmetic, not for the clusters"
    summary.add("Certificate", line, worst_gap=gap, certificate=covered)


def _settings(model: Any) -> dict[str, Any]:
    import numpy as np

    names = ("n_components", "whitening", "n_candidates", "alpha", "affinity", "affine")
    chosen = {name: getattr(model, f"{name}_") for name in names if hasattr(model, f"{name}_")}
    if np.ndim(chosen.get("alpha", 0)):
        alphas = chosen.pop("alpha")  # It is zero for a sample that was not fitted.
        chosen["median_alpha"] = float(np.median(alphas[alphas > 0])) if alphas.any() else 0.0
    return {"method": type(model).__name__, **chosen}


def _in_words(name: str, value: object) -> str:
    if name == "affinity" and not isinstance(value, str):
        return f"each sample's {value} strongest links kept"
    return _IN_WORDS[name].format(f"{value:.3g}" if isinstance(value, float) else value)
