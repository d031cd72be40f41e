"""From the parameter `views` to the views that look at some samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal, TypeAlias

from cass.runtime.arrays import Matrix
from cass.views import VIEW_NAMES
from cass.views.affine import Affine
from cass.views.centred import Centred
from cass.views.counts import CountWeights
from cass.views.kind import Kind
from cass.views.linear import WHITENINGS, Linear
from cass.views.logarithmic import Logarithmic
from cass.views.preprocessed import Preprocessed
from cass.views.ranks import Ranked
from cass.views.spectra import derivative_view, snv_view
from cass.views.standardised import Standardised
from cass.views.transformed import Transformed, Transformer
from cass.views.view import View

Choice: TypeAlias = str | View | Transformer
Views: TypeAlias = Choice | Sequence[Choice]

# In so few features, lines that miss the origin are as likely as lines through it.
MAX_FEATURES_TO_TRY_AFFINE = 2

_PLAIN: dict[str, View] = {
    view.name: view
    for view in (
        *(Centred(), Centred(leading=True)),
        *(Affine(), Standardised(), Logarithmic(), Ranked()),
    )
}


@dataclass(frozen=True)
class LinearSettings:
    """The estimators' parameters that shape the linear view."""

    n_components: int | Literal["auto"] | None = "auto"
    whitening: float | Literal["auto"] | None = "auto"
    affine: bool | Literal["auto"] = "auto"
    normalize: bool = True

    def affine_options(self, n_features: int) -> tuple[bool, ...]:
        if self.affine != "auto":
            return (bool(self.affine),)
        return (False, True) if n_features <= MAX_FEATURES_TO_TRY_AFFINE else (False,)

    def views(self, n_features: int, *, robust: bool) -> list[Linear]:
        # Without PCA the absolute loss must see the original features, entry by entry.
        entrywise = robust and self.n_components is None
        return [
            Linear(whitening, self.n_components, affine, self.normalize, entrywise)
            for affine in self.affine_options(n_features)
            for whitening in (WHITENINGS if self.whitening == "auto" else (self.whitening,))
        ]


def check_views(views: Views, settings: LinearSettings, *, exact: bool) -> tuple[str | View, ...]:
    """The choices as names and views. "auto" is "linear" where other parameters ask for that."""
    choices = [views] if isinstance(views, str | View | Transformer) else views
    if not isinstance(choices, list | tuple) or not choices:
        raise ValueError(
            f"views must be a name, or a list of names and transformers; got {views!r}."
        )
    shaped = settings != LinearSettings()
    checked: list[str | View] = []
    for choice in choices:
        if isinstance(choice, View):
            checked.append(choice)
        elif isinstance(choice, Transformer) and not isinstance(choice, type):
            name = type(choice).__name__
            n_alike = sum(type(earlier) is type(choice) for earlier in choices[: len(checked)])
            checked.append(Transformed(choice, f"{name} {n_alike + 1}" if n_alike else name))
        elif isinstance(choice, str) and choice in VIEW_NAMES:
            checked.append("linear" if choice == "auto" and (shaped or exact) else choice)
        else:
            names = ", ".join(VIEW_NAMES)
            raise ValueError(f"views must be among {names}, or transformers; got {choice!r}.")
    if shaped and "linear" not in checked:
        raise ValueError(
            'whitening, n_components, affine and normalize shape the view "linear", which is not '
            "among the views."
        )
    return tuple(checked)


def make_views(
    choices: Sequence[str | View], linear: list[Linear], samples: Matrix, kind: Kind | None = None
) -> list[View]:
    """Put the views that the names stand for in their place. `kind` is found if not given."""
    kind = kind or Kind.of(samples)
    weights = cache(lambda: CountWeights.fit(samples))

    def named(name: str, *, auto: bool) -> Sequence[View]:
        if name == "proportions":
            words = name, "their proportions, whatever their totals"
            return [Preprocessed(Centred(leading=True), weights(), words)]
        if name in ("snv", "derivative"):
            return [snv_view() if name == "snv" else derivative_view(samples.shape[1])]
        views = linear if name == "linear" else [_PLAIN[name]]
        if kind.counts:
            return [Preprocessed(view, weights()) for view in views]
        if kind.table is None or (name in ("linear", "affine") and not auto):
            return views
        # The other views of a table see flat subspaces that miss the origin.
        views = [view for view in views if not (isinstance(view, Linear) and view.affine)]
        return [Preprocessed(view, kind.table) for view in views]

    def expand(choice: str | View) -> Sequence[View]:
        if not isinstance(choice, str):
            return [choice]
        names = _usual_names(kind) if choice == "auto" else [choice]
        return [view for name in names for view in named(name, auto=choice == "auto")]

    return [view for choice in choices for view in expand(choice)]


def _usual_names(kind: Kind) -> list[str]:
    names = ["linear", "centred", "leading"]
    if kind.table is not None:  # In a plane, a direction alone says too little.
        names = names if len(kind.table.columns) > MAX_FEATURES_TO_TRY_AFFINE else []
        names += ["standardised", "logarithmic", "ranks"]
    elif not (kind.sparse or kind.counts):  # There a sample's length says only how much was seen.
        names += ["affine"] if kind.symmetric else ["affine", "logarithmic"]
    return [*names, "proportions"] if kind.maybe_counts else names
