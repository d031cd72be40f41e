"""Draw the guide's pictures, from scikit-learn's data and from made-up scenes, texts and cells."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_digits, load_wine
from sklearn.feature_extraction.text import CountVectorizer

import cass

rng = np.random.default_rng(0)


def panels(*titles: str, height: float = 2.6) -> list[plt.Axes]:
    _, axes = plt.subplots(1, len(titles), figsize=(8, height), layout="constrained", squeeze=False)
    for ax, title in zip(axes[0], titles, strict=True):
        ax.set_title(title, fontsize=10)
    return list(axes[0])


def save(name: str) -> None:
    plt.savefig(Path(__file__).with_name(f"guide-{name}.png"), dpi=90)


def table() -> None:
    wine = load_wine()
    model = cass.CASS(3, random_state=0).fit(wine.data)
    left, right = panels("178 wines, by cluster", "share of the vote")
    left.scatter(
        wine.data[:, 12], wine.data[:, 6], c=[f"C{label}" for label in model.labels_], s=12
    )
    left.set(xlabel="proline", ylabel="flavanoids")
    right.barh(list(model.view_weights_)[::-1], list(model.view_weights_.values())[::-1])


def pictures() -> None:
    images = load_digits().images
    framed = np.pad(images, ((0, 0), (1, 1), (1, 1)))
    labels = cass.CASS(10, views=cass.picture_views((8, 8)), random_state=0).fit_predict(images)
    columns = [np.vstack(rng.choice(framed[labels == label], 4, False)) for label in range(10)]
    (ax,) = panels("four members of each cluster, drawn at random", height=3)
    ax.imshow(np.hstack(columns), cmap="gray_r")
    ax.set_axis_off()


def cube() -> None:
    y, x = np.indices((60, 80))
    fields = np.where(np.hypot(y - 30, x - 40) < 14, 3, (y // 20 + x // 27) % 3)
    scene = (5 + rng.normal(size=(4, 30)))[fields] + 2.6 * rng.normal(size=(60, 80, 30))
    band, alone, together = panels(
        "one band of 30", "each pixel alone", "with its neighbours", height=2.2
    )
    band.imshow(scene[..., 0], cmap="gray")
    for ax, views in ((alone, "auto"), (together, cass.cube_views((60, 80)))):
        labels = cass.CASS(4, views=views, random_state=0).fit_predict(scene.reshape(-1, 30))
        ax.imshow(labels.reshape(60, 80), cmap="tab10", vmin=0, vmax=9, interpolation="none")
    for ax in (band, alone, together):
        ax.set_axis_off()


def texts() -> None:
    topics = [
        "parcel late courier tracking address delivered missing depot",
        "refund charged invoice card twice receipt payment price",
        "password login reset locked email code account browser",
    ]
    filler = "please help today again order thanks still need".split()  # noqa: SIM905
    written = [" ".join(rng.choice(2 * topics[i % 3].split() + filler, 7)) for i in range(300)]
    words = CountVectorizer().fit(written + [f"w{i}" for i in range(60)])
    counts = words.transform(written)
    labels = cass.CASS(3, random_state=0).fit_predict(counts)
    for label, ax in enumerate(panels("cluster 0", "cluster 1", "cluster 2", height=2.2)):
        uses = counts[labels == label].toarray().sum(axis=0)
        top = np.argsort(uses)[-6:]
        ax.barh(words.get_feature_names_out()[top], uses[top], color=f"C{label}")
        ax.set_xlabel("uses")


def cells() -> None:
    types = rng.choice(4, 600, p=[0.45, 0.3, 0.18, 0.07])
    rates = 0.04 + 0.5 * (np.arange(500) // 25 == types[:, None])
    counts = rng.poisson(rates * rng.lognormal(0, 0.4, (600, 1)))
    order = np.argsort(cass.CASS(4, random_state=0).fit_predict(counts), kind="stable")
    for ax, rows in zip(
        panels("cells as given", "sorted by cluster"), (slice(None), order), strict=True
    ):
        ax.imshow(counts[rows, :120].T > 0, cmap="gray_r", aspect="auto")
        ax.set(xlabel="cells", ylabel="genes", xticks=[], yticks=[])


for draw in (table, pictures, cube, texts, cells):
    draw()
    save(draw.__name__)
