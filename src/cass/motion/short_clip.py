"""Segment a clip as one window, with a graph over all its tracks."""

from functools import partial

import numpy as np

from cass.cuts.normalized import embed
from cass.motion.describe import rigid_subspace
from cass.motion.graph import Graph
from cass.motion.linear import LINEAR, LinearGraph, linear_graphs
from cass.motion.preferences import preference_graph
from cass.motion.result import Motions
from cass.motion.search import Request
from cass.motion.sightings import Sightings
from cass.motion.tracks import Pairs
from cass.motion.window import Window, segment_window
from cass.pipeline.expand import expand_rows
from cass.prepare.rows import dense
from cass.runtime.memory import check_fits

# The most n × n matrices that are held at once.
_SQUARE_MATRICES = 6


def segment_short_clip(sightings: Sightings, request: Request) -> Motions:
    n_tracks = len(sightings)
    check_fits(
        8 * _SQUARE_MATRICES * n_tracks**2,
        f"Segmenting {n_tracks:,} tracks",
        "Keep a sample of the tracks: a few thousand are plenty.",
    )
    points = np.full(sightings.shape, np.nan)
    points[sightings.tracks, sightings.frames] = sightings.points
    window = segment_window(points, request)
    n_motions = window.labels.max() + 1
    graph, linear = _graphs_of_all(window, request.seed)

    by_track = partial(expand_rows, group=window.node)
    representation = np.zeros((n_tracks, n_tracks))
    representation[:, window.firsts()] = by_track(linear.solution.coef)
    return Motions(
        labels=window.by_track(window.labels, -1),
        scores=window.by_track(window.scores, np.nan),
        confidence=window.by_track(window.confidence, 0),
        trust=window.trust,
        subspaces=[
            rigid_subspace(window.completed, np.flatnonzero(window.labels == label))
            for label in range(n_motions)
        ],
        count_scores=window.count_scores,
        view_weights=window.choice.view_weights,
        weak=window.weak,
        rank=linear.rank,
        representation=representation,
        gaps=by_track(linear.solution.relative_gap),
        affinity=by_track(by_track(dense(graph.affinity)).T),
        eigenvalues=graph.spectrum.values,
        embedding=by_track(embed(graph.spectrum.vectors, n_motions)),
    )


def _graphs_of_all(window: Window, seed: int) -> tuple[Graph, LinearGraph]:
    """The graphs of the choice, built again for all the tracks if it was made on a pilot."""
    graph, linear = window.choice.graph, window.choice.linear
    if len(window.pilot) == len(window.tracks):
        return graph, linear
    n_eigenvalues = len(linear.spectrum.values)
    linear = linear_graphs(window.tracks, [linear.rank], n_eigenvalues)[linear.rank]
    if graph.view == LINEAR:
        return linear, linear
    return preference_graph(Pairs.of(window.tracks), graph.view, n_eigenvalues, seed), linear
