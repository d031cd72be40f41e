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
    expected = options.like.get("n_features", len(options.like.get("feature_names") or ()))
    if expected and n_features != expected:
        raise ValueError(
            f"{source} has {counted(n_features, 'feature')}, but the model needs {expected:,}."
        )


def distinct(names: Sequence[str]) -> list[str]:
    """Names fit for a data frame. A second `a` becomes `a (2)`."""
    taken, seen = set(names), Counter[str]()
    result = []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return result
