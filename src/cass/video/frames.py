"""Stream the upright frames of a film, or of a folder of pictures."""

import os
import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from cass.prepare.rows import spread_evenly
from cass.read.pictures.files import EXTENSIONS, Picture, inspect_picture, read_pixels
from cass.read.pictures.folder import natural_order
from cass.runtime.arrays import Array
from cass.runtime.progress import report

_STAGE = "tracking"

# A film's header only estimates its length. One with less than this share of it was cut short.
_WHOLE_SHARE = 0.9

# Frames that are not bytes share one scale, which this many of them set. It leaves out a share of
# the pixels at each end, since a sensor has dead and hot ones.
_N_SAMPLED = 8
_CLIPPED = 0.001


def read_frames(path: Path) -> Iterator[Array]:
    """Yield each frame as height × width × 3 bytes of RGB, and report the progress."""
    return _in_folder(path) if path.is_dir() else _in_film(path)


def _in_film(path: Path) -> Iterator[Array]:
    path.open("rb").close()  # OpenCV would not say why it cannot open a file.
    # Both libraries would print their own account of a damaged file.
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    # FFmpeg takes a relative name with a colon for the address of a stream.
    film = cv2.VideoCapture(str(path.absolute()), cv2.CAP_FFMPEG)
    try:
        film.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)  # The default differs between versions.
        promised, count = int(film.get(cv2.CAP_PROP_FRAME_COUNT)), 0
        while film.grab() and (frame := film.retrieve()[1]) is not None:
            count += 1
            report(_STAGE, count, max(promised, count))
            yield cv2.cvtColor(frame, cv2.COLOR_BGR2RGB)
    finally:
        film.release()
    if not count:
        raise ValueError(f"{path.name} is damaged or is no film: no frame of it can be decoded.")
    if count < _WHOLE_SHARE * promised:
        warnings.warn(
            f"{path.name} may be damaged or cut short: only {count:,} of its {promised:,} frames "
            "can be decoded.",
            UserWarning,
            stacklevel=2,
        )


def _in_folder(folder: Path) -> Iterator[Array]:
    files = [
        file
        for file in sorted(folder.iterdir(), key=lambda file: natural_order(file.name))
        if file.suffix.lower() in EXTENSIONS and not file.name.startswith(".")
    ]
    if not files:
        raise ValueError(f"{folder} holds no frames: no PNG, JPEG, PGM, BMP, TIFF or WebP files.")
    first = inspect_picture(files[0], files[0].name)
    black_and_white = cache(lambda: _range_of(spread_evenly(np.array(files), _N_SAMPLED)))
    for count, file in enumerate(files, start=1):
        picture = inspect_picture(file, file.name)
        if picture.size != first.size:
            raise ValueError(
                f"The frames differ in size: {first.name} is {first.size[1]}x{first.size[0]}, "
                f"{picture.name} is {picture.size[1]}x{picture.size[0]}."
            )
        frame = _read_frame(picture)
        if frame.dtype != np.uint8:
            black, white = black_and_white()
            frame = np.nan_to_num((frame - black) * (255 / (white - black or 1)))
            frame = frame.clip(0, 255).round().astype(np.uint8)
        report(_STAGE, count, len(files))
        yield frame if frame.ndim == 3 else cv2.cvtColor(frame, cv2.COLOR_GRAY2RGB)


def _read_frame(picture: Picture) -> Array:
    """In grey, unless it has three bands."""
    frame: Array = read_pixels(picture)[0]
    return frame if frame.shape[2:] in ((), (3,)) else frame.mean(axis=2)


def _range_of(files: Iterable[Path]) -> tuple[float, float]:
    """The values to show as black and white. Cameras seldom fill a range, nor start at 0."""
    ends = []
    for file in files:
        frame = _read_frame(inspect_picture(file, file.name))
        if len(values := frame[~np.isnan(frame)]):
            low, high = np.quantile(values, [_CLIPPED, 1 - _CLIPPED])
            ends += [low, high] if low < high else [values.min(), values.max()]
    return float(min(ends, default=0)), float(max(ends, default=0))
