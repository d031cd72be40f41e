import numpy as np
import pytest
from scipy import sparse

from cass.explain.descriptions import describe
from cass.report import Partition
from cass.report.classes import true_classes
from cass.report.clusters import describe_clusters, support


def cards(findings):
    model, dataset = findings.model, findings.dataset
    partition = Partition("", "", model.labels_, model.confidence_, model._verdict)
    classes = true_classes(dataset.truth, model.labels_)
    return describe_clusters(findings, partition, describe(dataset, model.labels_), classes, 1)


def names(examples):
    return [example.name for example in examples]


def test_a_cluster_is_described_by_its_extremes(make_findings):
    truth = np.array(["x"] * 3 + ["y"] * 17)
    cluster = cards(make_findings([0, 1] * 10, sample_names="abcdefghijklmnopqrst", truth=truth))[0]
    assert (cluster.size, cluster.confidence, cluster.main_class) == (10, 0.45, ("y", 0.8))
    assert names(cluster.typical) == list("sqom")
    assert names(cluster.doubtful) == list("aceg")


def test_pixels_are_named_by_place_and_none_is_shown_twice(make_findings):
    (cluster,) = cards(make_findings([0, -1, 0, -1, 0, -1], map_shape=(2, 3)))
    assert names(cluster.typical) == ["row 1, col 1", "row 0, col 2"]
    assert names(cluster.doubtful) == ["row 0, col 0"]


def test_only_the_largest_of_many_clusters_have_examples(make_findings):
    clusters = cards(make_findings([*range(150), 149]))
    assert [cluster.label for cluster in clusters if cluster.typical] == [*range(99), 149]


def test_samples_without_a_class_do_not_dilute_a_cluster(make_findings):
    findings = make_findings([0, 0, 0, 1], truth=np.array([7, None, None, None]))
    assert [each.main_class for each in cards(findings)] == [("7", 1), None]


def test_a_class_has_the_colour_of_its_cluster(make_findings):
    findings = make_findings([1, 1, 1, 0, 0])
    first, second = (cluster.colour for cluster in cards(findings))
    a, b, c = true_classes(np.array(list("aabcc")), findings.model.labels_).colours
    assert (a, c) == (second, first)
    assert b not in (first, second)


def test_doubtful_members_are_those_in_doubt_with_the_least_sure_first(make_findings):
    confidence = np.ones(20)
    confidence[[3, 5, 8]] = 0.7, 0.99, 0.2
    first, second = cards(make_findings([0] * 10 + [1] * 10, confidence_=confidence))
    assert [(each.row, each.confidence) for each in first.doubtful] == [(8, 0.2), (3, 0.7)]
    assert second.doubtful == []


def test_of_equally_sure_members_the_best_linked_are_typical(make_findings):
    graph = np.diag([1.0, 5, 2, 4, 3, 1])
    graph[1, 5] = graph[5, 1] = 9
    findings = make_findings([0] * 5 + [1], confidence_=np.ones(6), affinity_matrix_=graph)
    assert [each.row for each in cards(findings)[0].typical] == [3, 4, 2]


def test_pictures_that_went_through_an_encoder_have_no_mean(make_findings):
    findings = make_findings([0, 0], data=np.eye(2, 4), image_shape=(2, 2))
    assert cards(findings)[0].mean_picture
    findings.model.n_features_in_ = 384
    assert cards(findings)[0].mean_picture is None


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
def test_links_count_by_where_they_lead(kind):
    graph = kind([[0, 3, 0, 9], [3, 0, 1, 0], [0, 1, 0, 0], [9, 0, 0, 0]])
    assert support(graph, np.array([0, 0, 1, -1])).tolist() == [3, 2, -1, 0]
