import numpy as np

from cass.report.classes import true_classes
from cass.report.clusters import describe_clusters


def names(examples):
    return [example.name for example in examples]


def test_a_cluster_is_described_by_its_extremes(make_findings):
    truth = np.array(["x"] * 3 + ["y"] * 17)
    findings = make_findings([0, 1] * 10, sample_names="abcdefghijklmnopqrst", truth=truth)
    cluster = describe_clusters(findings, true_classes(truth, findings.labels))[0]
    assert (cluster.size, cluster.median_score, cluster.main_class) == (10, 0.45, ("y", 0.8))
    assert names(cluster.typical) == list("sqom")
    assert names(cluster.doubtful) == list("aceg")


def test_pixels_are_named_by_place_and_none_is_shown_twice(make_findings):
    (cluster,) = describe_clusters(make_findings([0, -1, 0, -1, 0, -1], map_shape=(2, 3)))
    assert names(cluster.typical) == ["row 1, col 1", "row 0, col 2"]
    assert names(cluster.doubtful) == ["row 0, col 0"]


def test_only_the_largest_of_many_clusters_have_examples(make_findings):
    clusters = describe_clusters(make_findings([*range(150), 149]))
    assert [cluster.label for cluster in clusters if cluster.typical] == [*range(99), 149]


def test_samples_without_a_class_do_not_dilute_a_cluster(make_findings):
    findings = make_findings([0, 0, 0, 1])
    classes = true_classes(np.array([7, None, None, None]), findings.labels)
    assert [each.main_class for each in describe_clusters(findings, classes)] == [("7", 1), None]


def test_a_class_has_the_colour_of_its_cluster(make_findings):
    findings = make_findings([1, 1, 1, 0, 0])
    first, second = (cluster.colour for cluster in describe_clusters(findings))
    a, b, c = true_classes(np.array(list("aabcc")), findings.labels).colours
    assert (a, c) == (second, first)
    assert b not in (first, second)


def test_a_member_that_links_to_another_cluster_is_doubtful_however_well_it_fits(make_findings):
    graph = np.kron(np.eye(2), np.ones((3, 3))) - np.eye(6)
    graph[2, 3] = graph[3, 2] = 2
    doubtful = describe_clusters(make_findings([0, 0, 0, 1, 1, 1], affinity=graph))[0].doubtful
    assert [(each.name, each.share_inside) for each in doubtful] == [("sample 2", 0.5)]


def test_examples_come_from_the_samples_that_were_fitted(make_findings):
    (cluster,) = describe_clusters(make_findings([0] * 20, sample_indices=np.array([4, 9])))
    assert names(cluster.typical + cluster.doubtful) == ["sample 9", "sample 4"]
