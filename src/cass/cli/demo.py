"""`cass demo`"""

from typing import Any

import cass
from cass.cli import options
from cass.cli.outputs import check_outputs, write_outputs
from cass.cli.results import columns_of, evidence_writers
from cass.cli.summaries import add_clustering, add_distinctive, add_input
from cass.cli.terminal import Summary

_REPORT = options.Group(
    options.option(
        "--report", type=options.FILE, default="cass-demo.html", show_default=True,
        help="Where to write the HTML page that shows the result.",
    )
)  # fmt: skip


@options.command(options.OUTPUT, _REPORT, options.RUN)
def demo(seed: int, n_jobs: int, as_json: bool, **_: Any) -> None:
    """Cluster the handwritten digits that come with scikit-learn."""
    summary = Summary(as_json)
    check_outputs()
    from sklearn.cluster import KMeans
    from sklearn.datasets import load_digits

    images, digits = load_digits(return_X_y=True)
    dataset = cass.Dataset(
        data=images,
        truth=digits,
        image_shape=(8, 8),
        description=f"{len(images):,} handwritten digits of 8 × 8 pixels, from scikit-learn",
    )
    add_input(summary, dataset)
    with summary.working("clustering"):
        result = cass.cluster(dataset, 10, method=cass.CASS(n_jobs=n_jobs, random_state=seed))
    with summary.working("describing"):
        add_clustering(summary, dataset, result.model)
        add_distinctive(summary, result._descriptions)
        writers = evidence_writers(summary, dataset, result.model, others=result._others())
    write_outputs(summary, dataset, columns_of(result.model), writers=writers)
    with summary.working("k-means"):
        labels = KMeans(10, n_init=10, random_state=seed).fit_predict(images)
    rival = cass.clustering_accuracy(digits, labels)
    summary.add("k-means", f"{100 * rival:.1f} % on the same pixels", kmeans_accuracy=rival)
    summary.show()
