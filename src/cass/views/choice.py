"""From the parameter `views` to the views that look at some samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from cass.runtime.arrays import Matrix
from cass.views import VIEW_NAMES
from cass.views.affine import Affine
from cass.views.centred import Centred
from cass.views.counts import CountWeights, is_sparse
from cass.views.linear import WHITENINGS, Linear
from cass.views.logarithmic import Logarithmic
from cass.views.standardised import Standardised
from cass.views.transformed import Transformed, Transformer
from cass.views.view import View

Choice: TypeAlias = str | View | Transformer
Views: TypeAlias = Choice | Sequence[Choice]

# In so few features, lines that miss the origin are as likely as lines through it.
MAX_FEATURES_TO_TRY_AFFINE = 2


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


def make_views(choices: Sequence[str | View], linear: list[Linear], samples: Matrix) -> list[View]:
    """Put the views that the names stand for in their place."""
    named: dict[str, Sequence[View]] = {
        "linear": linear,
        "centred": [Centred()],
        "leading": [Centred(leading=True)],
        "affine": [Affine()],
        "standardised": [Standardised()],
        "logarithmic": [Logarithmic()],
    }

    def expand(choice: str | View) -> Iterator[View]:
        if not isinstance(choice, str):
            yield choice
        elif choice != "auto":
            yield from named[choice]
        elif is_sparse(samples):  # A sparse sample's length says only how much was counted.
            weights = CountWeights.fit(samples)
            yield from (replace(view, features=weights) for view in linear)
            yield from (Centred(leading, weights) for leading in (False, True))
        else:
            yield from (view for views in named.values() for view in views)

    return [view for choice in choices for view in expand(choice)]
