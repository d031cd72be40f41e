"""Any view, of samples that have first passed through another step."""

from dataclasses import dataclass, replace

from cass.runtime.arrays import Matrix
from cass.views.view import Features, FittedView, Study, View


@dataclass(frozen=True)
class Chain:
    first: Features
    then: Features

    def __call__(self, block: Matrix) -> Matrix:
        return self.then(self.first(block))


@dataclass(frozen=True, eq=False)
class Preprocessed:
    """`view` of what `step` makes of the samples. `words` are another name and description."""

    view: View
    step: Features
    words: tuple[str, str] | None = None

    @property
    def name(self) -> str:
        return self.words[0] if self.words else self.view.name

    @property
    def description(self) -> str:
        return self.words[1] if self.words else self.view.description

    def fit(self, study: Study) -> FittedView | None:
        changed = study.shared(
            id(self.step), lambda: replace(study, samples=self.step(study.samples))
        )
        if (fitted := self.view.fit(changed)) is None:
            return None
        inner = fitted.space.features
        features = self.step if inner is None else Chain(self.step, inner)
        return replace(fitted, space=replace(fitted.space, features=features))
