"""Synthetic videos of rigid bodies under an affine camera."""

import numpy as np
from scipy.spatial.transform import Rotation


def rigid_scene(sizes=(60, 40), n_frames=20, noise=0.3, seed=0, spin=0.03):
    """Tracks in pixels, and the body of each. The bodies overlap in the image."""
    rng = np.random.default_rng(seed)
    bodies = []
    for size in sizes:
        turns = np.cumsum(spin * (rng.normal(size=3) + rng.normal(size=(n_frames, 3)) / 2), axis=0)
        shifts = np.cumsum(3 * rng.normal(size=2) + rng.normal(size=(n_frames, 2)), axis=0)
        cameras = Rotation.from_rotvec(turns).as_matrix()[:, :2]
        shape = rng.uniform(-100, 100, (size, 3))
        bodies.append(np.einsum("fij,pj->pfi", cameras, shape) + shifts + [320, 240])
    tracks = np.concatenate(bodies)
    return tracks + noise * rng.normal(size=tracks.shape), np.repeat(range(len(sizes)), sizes)


def cut_ends(tracks, share=0.4, seed=0):
    """Hide up to half of the frames of some tracks, at the start or at the end."""
    rng = np.random.default_rng(seed)
    tracks = tracks.copy()
    for row in np.flatnonzero(rng.random(len(tracks)) < share):
        path = tracks[row, :: rng.choice([-1, 1])]
        path[: rng.integers(1, len(path) // 2 + 1)] = np.nan
    return tracks


def flat(tracks):
    return tracks.reshape(len(tracks), -1)


def long_scene(n_tracks=120, n_frames=1000, life=300, n_motions=2, seed=0, noise=0.3):
    """Bodies that sway about, with tracks that each last for `life` frames."""
    rng = np.random.default_rng(seed)
    truth, time = np.arange(n_tracks) % n_motions, np.arange(n_frames)[:, None]
    tracks = np.full((n_tracks, n_frames, 2), np.nan)
    for body in range(n_motions):
        sway = np.sin(time * rng.uniform(0.005, 0.03, 5) + rng.uniform(0, 2 * np.pi, 5))
        cameras = Rotation.from_rotvec(0.5 * sway[:, :3]).as_matrix()[:, :2]
        centres = 80 * sway[:, 3:] + [320, 240]
        for track in np.flatnonzero(truth == body):
            start = rng.integers(n_frames - life + 1)
            seen = slice(start, start + life)
            path = cameras[seen] @ rng.uniform(-100, 100, 3) + centres[seen]
            tracks[track, seen] = path + noise * rng.normal(size=path.shape)
    return tracks, truth


def driving_scene(n_background=300, n_car=25, n_frames=16, seed=0, noise=0.05):
    """A camera drives down a street, and a small car turns across it. Most tracks are partial."""
    rng = np.random.default_rng(seed)
    street = rng.uniform([-20, -5, 18], [20, 1.5, 60], (n_background, 3))
    car = rng.uniform([-1, -0.7, -2], [1, 0.7, 2], (n_car, 3))
    frames = []
    for t in range(n_frames):
        turned = Rotation.from_rotvec([0, 0.02 * t, 0]).apply(car) + np.array([4 - t / 4, 1, 25])
        camera = Rotation.from_rotvec(0.002 * rng.normal(size=3))
        seen = camera.apply(np.r_[street, turned] - [0, 0, 0.9 * t])
        frames.append(700 * seen[:, :2] / seen[:, 2:] + [620, 190])
    tracks = np.stack(frames, axis=1)
    tracks[(np.abs(tracks - [620, 190]) > [620, 190]).any(axis=2)] = np.nan
    tracks = cut_ends(tracks + noise * rng.normal(size=tracks.shape), 0.7, seed)
    kept = (~np.isnan(tracks[:, :, 0])).sum(axis=1) >= 5
    return tracks[kept], np.repeat([0, 1], [n_background, n_car])[kept]
