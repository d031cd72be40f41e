import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from cass import clustering_accuracy
from cass.vote.agreement import agreement
from cass.vote.ballot import Ballot
from cass.vote.candidate import Candidate, Measures
from cass.vote.consensus import consensus
from cass.vote.measures import fullness
from cass.vote.trust import judge
from cass.vote.weights import weigh

TRUTH = np.repeat([0, 1, 2, 3], [100, 80, 60, 10])


def spoiled(share, seed=0):
    rng = np.random.default_rng(seed)
    wrong = np.where(rng.random(250) < share, rng.integers(4, size=250), TRUTH)
    return rng.permutation(4)[wrong]


def test_agreement_is_the_adjusted_rand_index_of_what_both_place():
    cut = spoiled(0.3)
    assert agreement(TRUTH, cut) == pytest.approx(adjusted_rand_score(TRUTH, cut))
    assert agreement(TRUTH, np.where(np.arange(250) % 5, TRUTH, -1)) == pytest.approx(0.8)


def test_independent_errors_are_outvoted():
    cuts = [spoiled(0.1, seed) for seed in range(9)]
    assert clustering_accuracy(TRUTH, consensus(cuts, np.ones(9), 4)) == 1


def test_one_heavy_cut_beats_many_light_ones_and_unplaced_samples_stay_so():
    cuts = [np.r_[cut, -1] for cut in (TRUTH, *[np.arange(250) % 4] * 3)]
    labels = consensus(cuts, np.array([10.0, 1, 1, 1]), 4)
    assert clustering_accuracy(np.r_[TRUTH, -1], labels) == 1


def test_only_tiny_clusters_lower_the_fullness():
    assert fullness(TRUTH, 4) == 1
    assert fullness(np.repeat([0, 1], [995, 5]), 2) == pytest.approx(0.1)


@pytest.mark.parametrize(("stability", "winner"), [(0.3, 0), (1.0, 1)])
def test_a_cut_that_only_trims_the_graph_wins_only_if_that_is_stable(stability, winner):
    halves, trimmed = np.arange(200) % 2, 1 * (np.arange(200) < 15)
    candidates = [
        Candidate(labels, "linear", "spectral", 0, Measures(stability, leak=leak, modularity=0.9))
        for labels, leak in ((halves, 0.06), (trimmed, 0.02))
    ]
    assert weigh(candidates).argmax() == winner


def test_a_cut_that_lost_only_for_its_narrowness_still_casts_doubt():
    broad, narrow = np.arange(200) % 2, np.arange(200) // 100
    candidates = [
        Candidate(labels, "ranks", "spectral", trial, Measures(leak=0.05, breadth=breadth))
        for trial, (labels, breadth) in enumerate(((broad, 1.0), (narrow, 0.2)))
    ]
    ballot = Ballot.of(candidates, 2)
    assert clustering_accuracy(broad, ballot.consensus()) == 1
    assert judge(ballot, broad).doubtful
