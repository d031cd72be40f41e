"""Rendered films of textured patches over a drifting background."""

from dataclasses import dataclass

import cv2
import numpy as np


def texture(rng, height, width, tint):
    grain = cv2.GaussianBlur(rng.normal(size=(height, width)), (0, 0), 2)
    return np.clip((0.55 + 0.2 * grain / grain.std())[..., None] * tint, 0, 255).astype(np.uint8)


@dataclass(frozen=True)
class Layer:
    """A picture whose centre starts at `start`, and which shifts and turns in each frame."""

    picture: np.ndarray
    start: tuple
    shift: tuple
    degrees: float

    def placement(self, frame):
        """The affine map from the picture to the frame."""
        centre = (np.array(self.picture.shape[1::-1]) - 1) / 2
        matrix = cv2.getRotationMatrix2D(centre.tolist(), self.degrees * frame, 1)
        matrix[:, 2] += np.add(self.start, np.multiply(self.shift, frame)) - centre
        return matrix

    def depth(self, frame, point):
        """How many pixels inside the layer's edge a point lies; negative outside."""
        own = cv2.invertAffineTransform(self.placement(frame)) @ [*point, 1]
        return min(*own, *(np.array(self.picture.shape[1::-1]) - 1 - own))


class Scene:
    """Layer 0 is the background. The patches cross the frame once in `n_frames`."""

    def __init__(self, n_frames=30, seed=0, turning=True):
        rng, pace = np.random.default_rng(seed), 30 / n_frames
        self.n_frames, self.size = n_frames, (400, 300)
        plans = [
            ((420, 520, (200, 215, 230)), (200, 150), (0.8, 0.3), 0),
            ((100, 110, (255, 190, 140)), (90, 85), (3, 0.6), 0.5),
            ((90, 120, (170, 250, 170)), (310, 225), (-2.5, -0.4), -0.4),
        ]
        self.layers = [
            Layer(texture(rng, *look), start, np.multiply(shift, pace), turning * pace * degrees)
            for look, start, shift, degrees in plans
        ]

    def frames(self):
        for frame in range(self.n_frames):
            canvas = np.zeros((*self.size[::-1], 3), np.uint8)
            for layer in self.layers:
                placement, keep = layer.placement(frame), cv2.BORDER_TRANSPARENT
                cv2.warpAffine(layer.picture, placement, self.size, canvas, borderMode=keep)
            yield canvas

    def truth(self, frames, points, margin=8):
        """The layer on top at each sighting, or -1 within `margin` pixels of a patch's edge."""
        labels = []
        for frame, point in zip(frames, points, strict=True):
            depths = np.array([layer.depth(frame, point) for layer in self.layers])
            labels.append(-1 if min(abs(depths)) < margin else np.flatnonzero(depths > 0)[-1])
        return np.array(labels)


def write_film(path, frames, codec="mp4v"):
    frames = list(frames)
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*codec), 25, frames[0].shape[1::-1])
    for frame in frames:
        writer.write(cv2.cvtColor(frame, cv2.COLOR_RGB2BGR))
    writer.release()
    return path
