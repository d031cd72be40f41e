"""Find the features of an earlier file in a new one."""

from collections import Counter
from collections.abc import Mapping, Sequence

from cass.read.options import Options
from cass.read.vocabulary import unescaped
from cass.read.wording import counted, listed


def match_features(expected: Sequence[str], offered: Mapping[int, str], source: str) -> list[int]:
    """The place of each `expected` name among those `offered`. A repeat is matched by its turn."""
    is_exact = set(map(unescaped, expected)) <= set(map(unescaped, offered.values()))

    def spell(name: str) -> str:
        return unescaped(name) if is_exact else unescaped(name).casefold()

    places: dict[str, list[int]] = {}
    for place, name in offered.items():
        places.setdefault(spell(name), []).append(place)
    wanted = Counter(map(spell, expected))
    if missing := [x for x in expected if len(places.get(spell(x), [])) < wanted[spell(x)]]:
        others = [name for name in offered.values() if spell(name) not in wanted]
        raise ValueError(
            f"{source} lacks {counted(len(missing), 'column')} that the model needs: "
            f"{listed(missing)}." + (f" It has {listed(others)} instead." if others else "")
        )
    return [places[spell(name)].pop(0) for name in expected]


def check_feature_count(n_features: int, options: Options, source: str) -> None:
    """Raise unless there are as many features as the earlier file had."""
    expected = options.like.get("n_features", n_features)
    if n_features != expected:
        raise ValueError(
            f"{source} has {counted(n_features, 'feature')}, but the model needs {expected:,}."
        )
