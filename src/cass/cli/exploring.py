"""The options of `cass cluster` that explore and correct its result, and their lines of summary."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cass.cli import options
from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.explore.clustering import Clustering
    from cass.read import Dataset

EXPLORING = options.Group(
    options.option("--alternative", type=click.IntRange(0), default=0, metavar="N",
                   help="Take this one of the alternatives that the summary lists."),
    options.option("--split", type=options.Numbers(0, ":", most=2), multiple=True,
                   metavar="N[:PARTS]", help="Divide this cluster, by default in two. Repeatable."),
    options.option("--merge", type=options.Numbers(0, fewest=2), multiple=True, metavar="N,N",
                   help="Join these clusters, after any --split. Repeatable."),
    options.option("--hints", type=options.FILE, multiple=True,
                   help="Follow the answers in a table from --ask. Repeatable."),
    options.option("--ask", type=options.FILE,
                   help="Write pairs of samples to say yes or no to: .csv, .tsv or .xlsx."),
    options.option("--levels", type=options.Numbers(1), metavar="K[,K]",
                   help="Add a column for each of these counts, nested with the result."),
    options.option("--like", type=options.FILE, metavar="MODEL",
                   help="Give clusters the numbers that they have in this saved model."),
)  # fmt: skip

N_QUESTIONS = 20


@dataclass(frozen=True)
class Corrections:
    """What the options ask for, in the order in which it is done."""

    alternative: int
    splits: Sequence[Sequence[int]]
    merges: Sequence[Sequence[int]]
    together: Sequence[Sequence[int]]
    apart: Sequence[Sequence[int]]

    @classmethod
    def given(cls, summary: Summary, dataset: "Dataset") -> "Corrections":
        """Call it before the fit, since it may refuse a sheet."""
        from cass.explore.sheet import has_answers, read_hints
        from cass.vote.hints import Hints

        given = click.get_current_context().params
        together, apart = list[list[int]](), list[list[int]]()
        if (ask := given["ask"]) and has_answers(ask.expanduser()):
            raise ValueError(f"{ask} holds answers. Give it to --hints, and --ask a new file.")
        for path in given["hints"]:
            joined, parted = read_hints(Path(path), dataset)
            together, apart = together + joined, apart + parted
            if not joined + parted:
                summary.warnings.append(f"{path} has no answers. Write yes or no under `same`.")
        Hints().extended(together, apart, dataset.data.shape[0])
        return cls(given["alternative"], given["split"], given["merge"], together, apart)

    def apply(self, summary: Summary, result: "Clustering") -> "Clustering":
        # To list them, a fit on a sample would have to place all the others again.
        if self.alternative or result.model.sample_indices_ is None:
            result = self._chosen(summary, result)
        said = []
        for label, *parts in self.splits:
            count, result = result.labels.max() + 1, result.split(label, *parts)
            new = ", ".join(map(str, range(count, result.labels.max() + 1)))
            said.append(f"{label} was split into {label}, {new}")
        before = result
        for clusters in self.merges:  # Their numbers are those before any merge.
            members = [(before.labels == label).argmax() for label in before._checked(clusters)]
            if len(now := set(result.labels[members])) > 1 or len(members) < 2:
                result = result.merge(now)
        for label in range(result.labels.max() + 1) if self.merges else ():
            if (sources := sorted(set(before.labels[result.labels == label]))) != [label]:
                said.append(f"{' + '.join(map(str, sources))} became {label}")
        if said:
            summary.add("Corrected", "; ".join(said), corrections=said)
        if self.together or self.apart:
            before, result = result, result.refine(self.together, self.apart)
            moved, counts = (before.labels != result.labels).sum(), (self.together, self.apart)
            line = f"{len(counts[0])} together and {len(counts[1])} apart moved {moved:,} sample(s)"
            summary.add("Hints", line, n_hints=sum(map(len, counts)), n_moved=moved)
        _add_numbers(summary, result)
        return result

    def _chosen(self, summary: Summary, result: "Clustering") -> "Clustering":
        others = result.alternatives()
        if self.alternative > len(others):
            raise ValueError(f"--alternative {self.alternative}: this result has {len(others)}.")
        values = [{"trust": each.trust, "difference": each._difference} for each in others]
        lines = [
            f"{number}{' (taken)' * (number == self.alternative)}: trust {each.trust:.2f}; "
            f"{each._difference}"
            for number, each in enumerate(others, 1)
        ]
        summary.values.update(other_partitions=values, alternative=self.alternative)
        if others:
            summary.add("Others", "\n".join(["partitions that --alternative N takes", *lines]))
        return [result, *others][self.alternative]


def add_levels(summary: Summary, result: "Clustering", counts: Sequence[int]) -> "list[Clustering]":
    levels = {count: result.at(count) for count in counts}
    if levels:
        line = ", ".join(f"{count} (trust {each.trust:.2f})" for count, each in levels.items())
        values = [{"n_clusters": count, "trust": each.trust} for count, each in levels.items()]
        summary.add("Levels", line, levels=values)
    return list(levels.values())


def _add_numbers(summary: Summary, result: "Clustering") -> None:
    from cass.explore.telling import renumbering

    if (earlier := result._earlier) is not None:
        forerunners = earlier.forerunners(result.labels)
        line, new = renumbering(forerunners, earlier.n_clusters), (forerunners < 0).nonzero()[0]
        summary.add("Numbers", line, earlier_numbers=forerunners, new_clusters=new)
