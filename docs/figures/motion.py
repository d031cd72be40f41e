"""Draw docs/figures/motion.png: a rendered film, and the motions that cass finds in it."""

import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

import cass
from cass.video.film import track_film

sys.path.append(str(Path(__file__).parents[2] / "tests"))

from video.films import Scene, write_film

with tempfile.TemporaryDirectory() as folder:
    film = track_film(write_film(Path(folder, "clip.mp4"), Scene().frames()))
labels = cass.MotionSegmentation(3, random_state=0).fit_predict(film.sightings)

figure, panels = plt.subplots(1, 2, figsize=(8, 3.3), layout="constrained")
for panel, still in zip(panels, (film.stills[0], film.stills[-1]), strict=True):
    colours = [f"C{label}" for label in labels[still.tracks]]
    panel.imshow(still.picture.mean(axis=2), cmap="gray", vmin=-150, vmax=255)
    panel.scatter(*still.points.T, s=18, c=colours, edgecolors="white", linewidths=0.5)
    panel.set(title=f"Frame {still.frame}", xticks=[], yticks=[])
figure.savefig(Path(__file__).with_suffix(".png"), dpi=90)
