"""The lines of a summary."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.explain.distinctive import Feature
    from cass.explain.scores import Scores
    from cass.read import Dataset
    from cass.runtime.arrays import Array

MAX_LISTED = 40
# The clusters whose distinctive features are printed, and how many of each. --json has them all.
MAX_DESCRIBED = 20
MAX_FEATURES = 3
MAX_WORDS = 8
MAX_NAME_LENGTH = 40

# The chosen number of clusters is called clear if it scores this many times the next. Synthetic
# subspaces lead by 6 and more; the counts that were wrong on faces and digits led by under 1.5.
CLEAR_LEAD = 1.5


def add_input(summary: Summary, dataset: "Dataset") -> None:
    """Say at once what was read."""
    n_samples, *shape = dataset.data.shape
    line = dataset.description
    summary.announce("Read", line, read=line, n_samples=n_samples, n_features=math.prod(shape))
    summary.lap("reading")


def add_labels(summary: Summary, labels: "Array", n_clusters: int, truth: "Array | None") -> None:
    import numpy as np

    from cass.explain.scores import score_labels

    sizes = np.bincount(labels[labels >= 0], minlength=n_clusters).tolist()
    line = f"{n_clusters}, of sizes {listed(sizes)}"
    if unplaced := len(labels) - sum(sizes):
        line += f"; {unplaced:,} in no cluster"
    summary.add("Clusters", line, n_clusters=n_clusters, sizes=sizes, n_unplaced=unplaced)
    if truth is not None and (scores := score_labels(truth, labels)):
        among = f" of the {scores.n_scored:,} labelled samples"
        add_scores(summary, scores, among if scores.n_scored < len(labels) else "")


def add_scores(summary: Summary, scores: "Scores", among: str) -> None:
    line = f"{100 * scores.accuracy:.1f} %{among}; ARI {scores.ari:.3f}, NMI {scores.nmi:.3f}"
    summary.add("Accuracy", line, **scores._asdict())


def add_distinctive(
    summary: Summary, dataset: "Dataset", labels: "Array"
) -> "list[list[Feature]] | None":
    """Say what sets each cluster apart, and return it."""
    from cass.explain.features import what_sets_apart

    found = what_sets_apart(dataset, labels)
    clusters = found or [[] for _ in range(labels.max() + 1)]
    summary.values["distinctive"] = [[each.name for each in features] for features in clusters]
    summary.values["distinctive_effects"] = [list(map(asdict, features)) for features in clusters]
    if any(clusters):
        lines = [
            f"{label}: {_features_in_words(features, are_words=dataset.texts is not None)}"
            for label, features in enumerate(clusters[:MAX_DESCRIBED])
        ]
        if len(clusters) > MAX_DESCRIBED:
            lines.append(f"and {len(clusters) - MAX_DESCRIBED:,} more, in --json and --report")
        summary.add("Distinctive", "\n".join(lines))
    return found


def suggest_encoder(summary: Summary, encoded: "Dataset") -> None:
    """Add to a warning of poor clusters that photographs need an encoder."""
    from cass.encode.encoder import EXAMPLES
    from cass.explain.doubts import reason_to_doubt

    doubts = [i for i, warning in enumerate(summary.warnings) if reason_to_doubt([warning])]
    if doubts and encoded.image_shape is not None:
        summary.warnings[doubts[0]] += (
            " Photographs of objects or scenes seldom cluster by their pixels; for those, try "
            f"--encoder {EXAMPLES['pictures']}"
        )


def add_fit(summary: Summary, model: Any) -> None:
    """What a fitted clusterer found and chose."""
    if model.n_clusters_scores_:
        _add_count(summary, model.n_clusters_scores_)
    dimensions = [subspace.dimension for subspace in model.subspaces_]
    summary.add("Dimensions", listed(dimensions), dimensions=dimensions)
    add_settings(summary, model)


def add_settings(summary: Summary, model: Any) -> None:
    # The row of an empty text is all NaN, but nothing in the file is missing.
    n_missing = 0 if summary.values.get("encoder") else model.n_missing_
    if n_missing:
        summary.add("Missing", f"{n_missing:,} values were not observed")
    _add_recall(summary, getattr(model, "candidate_recall_", 1.0))
    settings = _settings(model)
    line = ", ".join(f"{name}={_shown(value)}" for name, value in settings.items())
    summary.add("Settings", line, settings=settings, n_missing=n_missing)
    gap = float(model.dual_gap_.max())
    line = f"{gap:.1e} of the objective" if gap else "0"
    if settings.get("n_candidates"):
        line += ", on each sample's candidates"
    summary.add("Worst gap", line, worst_gap=gap)


def listed(items: list[Any]) -> str:
    shown = " ".join(map(str, items[:MAX_LISTED]))
    return shown if len(items) <= MAX_LISTED else f"{shown} and {len(items) - MAX_LISTED:,} more"


def _features_in_words(features: "list[Feature]", *, are_words: bool) -> str:
    def phrase(feature: "Feature") -> str:
        name = " ".join(feature.name[:MAX_NAME_LENGTH].split())
        return name if are_words else f"{name} {feature.difference} by {feature.effect:.1f} sd"

    shown = features[: MAX_WORDS if are_words else MAX_FEATURES]
    return ", ".join(map(phrase, shown)) or "nothing stands out"


def _add_recall(summary: Summary, recall: float) -> None:
    from cass.coefficients.candidates import TARGET_RECALL

    summary.values["candidate_recall"] = recall
    found = f"found {math.floor(100 * recall)} % of the true nearest samples"
    if recall < 1:
        summary.add("Candidates", f"an approximate search {found}")
    if recall < TARGET_RECALL:
        summary.warnings.append(
            f"The search for candidates {found}, so the graph misses links, which the worst gap "
            "does not show. Fewer samples (--max-samples) make the search more exact."
        )


def _add_count(summary: Summary, scores: dict[int, float]) -> None:
    best, *others = list(scores)[:4]
    line = f"{best} chosen from the data"
    if others:
        line += f"; next best: {', '.join(map(str, others))}"
        if scores[best] < CLEAR_LEAD * scores[others[0]]:
            line += " (the evidence is weak)"
            summary.warnings.append(
                f"The evidence for {best} clusters is weak: {others[0]} is nearly as plausible. "
                "Give -k if you know the number."
            )
    summary.add("Count", line, alternatives=others)


def _settings(model: Any) -> dict[str, Any]:
    import numpy as np

    names = ("n_components", "whitening", "n_candidates", "alpha", "affinity", "affine")
    chosen = {name: getattr(model, f"{name}_") for name in names if hasattr(model, f"{name}_")}
    if np.ndim(chosen.get("alpha", 0)):
        chosen["median_alpha"] = float(np.median(chosen.pop("alpha")))
    return {"method": type(model).__name__, **chosen}


def _shown(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)
