"""Segment a clip of any length, shot by shot."""

from collections.abc import Sequence
from dataclasses import replace

from cass.motion.long_clip import is_long, segment_long_clip
from cass.motion.result import Motions
from cass.motion.search import Request
from cass.motion.short_clip import segment_short_clip
from cass.motion.shots import Shot, gather, in_clip, split_shots
from cass.motion.sightings import Sightings
from cass.motion.window import TooFewTracksError
from cass.runtime.parallel import map_blocks


def segment_clip(sightings: Sightings, cuts: Sequence[int], request: Request) -> Motions:
    """The request holds for each shot. A shot with too few tracks for it is left out."""
    if not cuts:
        return _segment_shot(sightings, request)
    if request.high is None:  # Among many shots, some show one motion only.
        request = replace(request, low=1)

    def attempt(shot: Shot) -> tuple[Shot, Motions] | None:
        try:
            return shot, in_clip(_segment_shot(shot.sightings, request), shot, len(sightings))
        except TooFewTracksError:
            return None

    shots = split_shots(sightings, cuts)
    # A shot that is most of the clip keeps more threads busy by itself.
    if 2 * max(len(shot.sightings.points) for shot in shots) > len(sightings.points):
        attempts = [attempt(shot) for shot in shots]
    else:
        attempts = map_blocks(attempt, shots, "segmenting")
    if not (found := [each for each in attempts if each]):
        raise TooFewTracksError(
            f"n_clusters={request} needs more tracks than any of the {len(shots)} shots has."
        )
    return gather(found, sightings)


def _segment_shot(sightings: Sightings, request: Request) -> Motions:
    segment = segment_long_clip if is_long(sightings) else segment_short_clip
    found = segment(sightings, request)
    if found.weak and request.low == 1:
        trust, one = 1 - found.trust, segment(sightings, replace(request, high=1))
        return replace(one, trust=trust, count_scores={1: trust})
    return found
