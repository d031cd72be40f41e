import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

cv2 = pytest.importorskip("cv2")

from video.films import Scene, write_film  # noqa: E402

from cass.video.film import track_film  # noqa: E402
from cass.video.frames import read_frames  # noqa: E402
from cass.video.kinds import is_film  # noqa: E402

SCENE = Scene()
FRAMES = list(SCENE.frames())


def write_folder(folder, frames):
    for number, frame in enumerate(frames):
        Image.fromarray(frame).save(folder / f"frame{number}.png", compress_level=0)
    return folder


def median_shift(film):
    points = film.sightings.window([0, 5])[1]
    return np.nanmedian(points[:, 1] - points[:, 0], axis=0) / 5


def test_lost_points_are_replaced_and_few_change_their_layer(tmp_path):
    film = track_film(write_film(tmp_path / "clip.mp4", FRAMES))
    found = film.sightings
    assert np.count_nonzero(found.frames[found.firsts()] > 0) > 50
    ends = [found.firsts(), len(found.tracks) - 1 - np.unique(found.tracks[::-1], True)[1]]
    first, last = (SCENE.truth(found.frames[end], found.points[end]) for end in ends)
    assert np.mean((first != last)[(first >= 0) & (last >= 0)]) < 0.01
    assert [len(still.tracks) > 300 for still in film.stills] == [True] * 4


def test_a_folder_is_read_in_natural_order(tmp_path):
    (write_folder(tmp_path, FRAMES[:12]) / "._frame0.png").write_text("left by macOS")
    assert_array_equal(list(read_frames(tmp_path)), FRAMES[:12])


def test_frames_of_twelve_bits_are_tracked(tmp_path):
    deep = [16 * frame[:, :, 0].astype(np.uint16) for frame in FRAMES[:6]]
    assert_allclose(median_shift(track_film(write_folder(tmp_path, deep))), [0.8, 0.3], atol=0.02)


@pytest.mark.parametrize(("dtype", "offset", "gain"), [("u2", 29_000, 1), ("f4", -20, 0.01)])
def test_thermal_frames_are_tracked_whatever_their_range(tmp_path, dtype, offset, gain):
    for number, frame in enumerate(FRAMES[:6]):
        values = (offset + gain * frame[:, :, 0].astype(float)).astype(dtype)
        values[0, :2] = 0, 65_535  # a dead pixel and a hot one
        Image.fromarray(values).save(tmp_path / f"{number}.tif")
    assert_allclose(median_shift(track_film(tmp_path)), [0.8, 0.3], atol=0.02)


def test_large_frames_are_reported_in_their_own_pixels(tmp_path):
    large = [cv2.resize(frame, (1600, 1200)) for frame in FRAMES[:6]]
    film = track_film(write_folder(tmp_path, large))
    assert_allclose(median_shift(film), [3.2, 1.2], atol=0.08)
    assert_allclose(film.sightings.points.max(axis=0), [1600, 1200], rtol=0.03)
    assert film.stills[0].picture.shape == (720, 960, 3)
    assert film.stills[0].points.max() < 960


def test_a_phones_rotation_tag_is_honoured(tmp_path):
    path = write_film(tmp_path / "phone.mp4", FRAMES[:6])
    content = bytearray(path.read_bytes())
    matrix = content.index(b"tkhd") + 44  # of the track's header; this one turns clockwise
    struct.pack_into(">9i", content, matrix, 0, 2**16, 0, -(2**16), 0, 0, 0, 0, 2**30)
    path.write_bytes(content)
    assert_allclose(median_shift(track_film(path)), [-0.3, 0.8], atol=0.1)


def test_a_film_that_is_cut_short_is_used_with_a_warning(tmp_path):
    path = write_film(tmp_path / "clip.avi", FRAMES, "MJPG")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.warns(UserWarning, match=r"only 1\d of its 30 frames"):
        assert len(track_film(path).sightings) > 300


def test_frames_of_unequal_size_are_named(tmp_path):
    with pytest.raises(ValueError, match=r"frame0\.png is 400x300, frame1\.png is 400x200"):
        track_film(write_folder(tmp_path, [FRAMES[0], FRAMES[1][:200]]))


def test_a_film_is_known_without_its_extension(tmp_path):
    film = write_film(tmp_path / "clip.mp4", FRAMES[:2]).rename(tmp_path / "download")
    (tmp_path / "tracks").write_text("track,frame,x,y\n")
    assert is_film(film)
    assert not is_film(tmp_path / "tracks")
