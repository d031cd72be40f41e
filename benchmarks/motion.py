"""Measure motion segmentation on public tracks, on long clips and on rendered films.

    python benchmarks/motion.py [PART ...] --data DIR

DIR holds kitti/*_Tracks.mat, hopkins155/<name>/<name>_truth.mat and missing/oc1R2RC.mat. Errors are
the percentage of tracks in the wrong motion or in none, under the best one-to-one match.
"""

import argparse
import os
import re
import sys
import tempfile
import tracemalloc
import warnings
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from common import heading, row, timed
from scipy.optimize import linear_sum_assignment
from scipy.stats import spearmanr
from sklearn.cluster import SpectralClustering
from sklearn.metrics import adjusted_rand_score, roc_auc_score
from sklearn.metrics.cluster import contingency_matrix

from cass import LSR, SSC, MotionSegmentation, clustering_accuracy, load_tracks
from cass.motion.completion import complete
from cass.motion.sightings import Sightings
from cass.motion.tracks import standardise
from cass.vote.verdict import Verdict

sys.path.append(str(Path(__file__).parents[1] / "tests" / "motion"))
sys.path.append(str(Path(__file__).parents[1] / "tests" / "video"))

from scenes import long_scene  # The tests' scenes serve here too.

PARTS = ("kitti", "hopkins", "peers", "cut", "auto", "long", "memory", "film")
LONG_CLIPS = (120, 1_000, 300), (1_200, 10_000, 300), (120, 10_000, 3_000)  # tracks, frames, life


@dataclass(frozen=True)
class Sequence:
    name: str
    tracks: np.ndarray
    truth: np.ndarray

    @classmethod
    def load(cls, path: Path, truth: str) -> "Sequence":
        dataset = load_tracks(path, truth=truth)
        return cls(re.sub("_truth|_Tracks", "", path.stem), dataset.data, dataset.truth)

    @property
    def n_motions(self) -> int:
        return len(np.unique(self.truth))

    @property
    def video(self) -> str:
        """1R2RCT_A_g12 is cut from 1R2RCT, cars2B from cars2, and Seq009_Clip01 from Seq009."""
        return re.sub(r"(_[AB]|_0\d|B|_Clip\d\d)?(_g\d\d)?$", "", self.name)

    def error(self, seed: int) -> float:
        labels = MotionSegmentation(self.n_motions, random_state=seed).fit_predict(self.tracks)
        return 100 * (1 - clustering_accuracy(self.truth, labels))

    def rightly_labelled(self, labels: np.ndarray) -> np.ndarray:
        motions, clusters = linear_sum_assignment(-contingency_matrix(self.truth, labels))
        matched = dict(
            zip(np.unique(labels)[clusters], np.unique(self.truth)[motions], strict=True)
        )
        return np.array([matched.get(label) for label in labels]) == self.truth

    def with_ends_cut(self, rng: np.random.Generator) -> "Sequence":
        """Three tracks in ten lose up to half of their frames, at the start or at the end."""
        tracks = self.tracks.copy()
        for track in np.flatnonzero(rng.random(len(tracks)) < 0.3):
            path = tracks[track, :: rng.choice([-1, 1])]
            path[: rng.integers(1, len(path) // 2 + 1)] = np.nan
        return replace(self, tracks=tracks)


def halves(sequences: list[Sequence]) -> dict[str, np.ndarray]:
    """Every other video in sorted order is in the tuning half."""
    tuning_videos = sorted({sequence.video for sequence in sequences})[::2]
    tuning = np.array([sequence.video in tuning_videos for sequence in sequences])
    return {"all": tuning | ~tuning, "tuning half": tuning, "other half": ~tuning}


def print_errors(title: str, sequences: list[Sequence], n_seeds: int) -> None:
    """Each sequence counts with its mean over the seeds."""
    errors = np.array([[each.error(seed) for each in sequences] for seed in range(n_seeds)])
    means = errors.mean(axis=0)
    heading(f"{title}, error in %", "sequences", "mean", "median", "mean by seed")
    for name, chosen in halves(sequences).items():
        if chosen.any():
            by_seed = " ".join(f"{mean:.2f}" for mean in errors[:, chosen].mean(axis=1))
            each = means[chosen]
            row(name, len(each), f"{each.mean():.2f}", f"{np.median(each):.2f}", by_seed)
    worst = (f"{sequences[i].name} {means[i]:.1f}" for i in np.argsort(-means)[:5])
    print("worst:", ", ".join(worst))


def print_peers(title: str, sequences: list[Sequence]) -> None:
    """The peers need whole tracks, so gaps are filled as for the view `linear`."""
    peers = {
        "SSC": lambda k: SSC(k, affine=True, n_components=4 * k, random_state=0),
        "LSR": lambda k: LSR(k, affine=True, n_components=4 * k, random_state=0),
        "spectral": partial(SpectralClustering, affinity="nearest_neighbors", random_state=0),
    }
    errors = []
    for each in sequences:
        rows = each.tracks.reshape(len(each.tracks), -1)
        seen = ~np.isnan(rows).all(axis=1)
        X, truth = complete(standardise(rows[seen])[0]).positions, each.truth[seen]
        found = (peer(each.n_motions).fit_predict(X) for peer in peers.values())
        errors.append([100 * (1 - clustering_accuracy(truth, labels)) for labels in found])
    heading(f"{title}, error in %", *peers)
    row("mean", *(f"{mean:.1f}" for mean in np.mean(errors, axis=0)))


def print_counts(title: str, sequences: list[Sequence]) -> None:
    """Also how well `trust_` and `confidence_` tell the errors that "auto" makes."""
    results, areas = [], []
    for each in sequences:
        model = MotionSegmentation("auto", random_state=0).fit(each.tracks)
        index = adjusted_rand_score(each.truth, model.labels_)
        results.append((model.n_clusters_ == each.n_motions, model.trust_, index))
        if np.sum(~(right := each.rightly_labelled(model.labels_))) >= 3:
            areas.append(roc_auc_score(right, model.confidence_))
    counted, trusts, indices = np.array(results).T
    heading(title, "sequences", '"auto" finds the number in', "rank correlation of trust and ARI")
    for name, chosen in halves(sequences).items():
        correlation = spearmanr(trusts[chosen], indices[chosen]).statistic
        row(name, chosen.sum(), int(counted[chosen].sum()), f"{correlation:.2f}")
    print(f"mean AUC of confidence, where 3 or more tracks are wrong: {np.mean(areas):.2f}")
    levels = np.array([Verdict(trust, "").level for trust in trusts])
    for level in np.unique(levels):
        print(f"{level}: {np.sum(levels == level)}, mean ARI {indices[levels == level].mean():.2f}")


def print_long_clips() -> None:
    heading("tracks", "frames", "each seen for", "right, %", "seconds", "times the first")
    model, first = MotionSegmentation(2, random_state=0), 0.0
    model.fit(long_scene(40, 30, 30)[0])  # Compile the solver before the clock starts.
    for size in LONG_CLIPS:
        tracks, truth = long_scene(*size)
        labels, seconds = timed(partial(model.fit_predict, tracks))
        first, right = first or seconds, 100 * clustering_accuracy(truth, labels)
        row(*size, f"{right:.1f}", f"{seconds:.1f}", f"{seconds / first:.1f}")


def print_memory() -> None:
    """What a fit allocates at its peak, beyond its input."""
    heading("tracks", "frames", "each seen for", "MiB")
    model = MotionSegmentation(2, random_state=0).fit(long_scene(40, 30, 30)[0])
    for size in LONG_CLIPS:
        sightings = Sightings.from_array(long_scene(*size)[0])
        tracemalloc.start()
        model.fit(sightings)
        row(*size, f"{tracemalloc.get_traced_memory()[1] / 2**20:.0f}")
        tracemalloc.stop()


def print_films() -> None:
    from films import Scene, write_film

    from cass.video.film import track_film

    heading(
        "frames of film", "patches turn", "tracks", "8 pixels from any edge", "of those right, %"
    )
    for n_frames, turning in (30, True), (30, False), (200, True), (200, False):
        scene = Scene(n_frames, turning=turning)
        with tempfile.TemporaryDirectory() as folder:
            found = track_film(write_film(Path(folder, "clip.mp4"), scene.frames())).sightings
        labels = MotionSegmentation(3, random_state=0).fit_predict(found)
        truth = scene.truth(found.frames[found.firsts()], found.points[found.firsts()])
        right = 100 * clustering_accuracy(truth[truth >= 0], labels[truth >= 0])
        row(n_frames, turning, len(found), np.sum(truth >= 0), f"{right:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--data", type=Path, default=os.environ.get("CASS_DATA", "."))
    parser.add_argument("--seeds", type=int, default=1, help="how many seeds, from 0")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    parts = options.parts or PARTS
    warnings.simplefilter("ignore", UserWarning)

    def load(pattern: str, truth: str = "s") -> list[Sequence]:
        if not (paths := sorted(options.data.glob(pattern))):
            parser.error(f"--data or CASS_DATA must name the folder that holds {pattern}")
        return [Sequence.load(path, truth) for path in paths]

    kitti = partial(load, "kitti/*_Tracks.mat", "GtLabel")
    hopkins = partial(load, "hopkins155/*/*_truth.mat")
    if "kitti" in parts:
        print_errors("KT3DMoSeg", kitti(), options.seeds)
    if "hopkins" in parts:
        print_errors("Hopkins 155", hopkins(), options.seeds)
        print_errors("Real occlusions", load("missing/oc1R2RC.mat"), options.seeds)
    if "peers" in parts:
        print_peers("KT3DMoSeg", kitti())
        print_peers("Hopkins 155", hopkins())
    if "cut" in parts:
        rng = np.random.default_rng(0)
        print_errors("30 % of tracks cut short", [each.with_ends_cut(rng) for each in hopkins()], 1)
    if "auto" in parts:
        print_counts("KT3DMoSeg", kitti())
        print_counts("Hopkins 155", hopkins())
    if "long" in parts:
        print_long_clips()
    if "memory" in parts:
        print_memory()
    if "film" in parts:
        print_films()


if __name__ == "__main__":
    main()
