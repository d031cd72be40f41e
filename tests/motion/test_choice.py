import numpy as np
from motion.scenes import driving_scene, flat, rigid_scene
from numpy.testing import assert_array_equal

from cass.motion.choice import VIEWS, choose
from cass.motion.completion import complete
from cass.motion.epipolar import Rigidity
from cass.motion.linear import linear_graphs, plausible_ranks
from cass.motion.preferences import preference_graph
from cass.motion.proposals import merge
from cass.motion.tracks import Pairs, standardise


def test_ranks_run_from_shifts_to_independent_motions():
    assert plausible_ranks(2) == [3, 4, 5, 6, 7, 8]
    assert plausible_ranks(3) == [4, 5, 6, 8, 10, 12]


def test_the_good_graph_wins_over_one_of_too_low_a_rank():
    pixels, truth = rigid_scene()
    tracks = complete(flat(pixels))
    graphs = list(linear_graphs(tracks, [2, 8], 5).values())
    choice = choose(tracks, graphs, VIEWS, Rigidity(Pairs.of(tracks)), 2, seed=0)
    assert choice.linear.rank == 8
    assert_array_equal(choice.labels, truth)


def test_the_halves_of_a_street_are_merged_before_a_small_car():
    pixels, truth = driving_scene()
    pairs = Pairs.of(complete(standardise(flat(pixels))[0]))
    rigidity = Rigidity(pairs)
    pieces = np.where(truth == 1, 2, np.nanmean(pixels[:, :, 0], axis=1) > 620)
    assert abs(rigidity.separation(pieces == 0, pieces == 1)) < 0.2
    assert rigidity.separation(pieces < 2, pieces == 2) > 1
    graph = preference_graph(pairs, "homography", 3, seed=0)
    assert_array_equal(merge(pieces, graph, rigidity, 2), truth)
