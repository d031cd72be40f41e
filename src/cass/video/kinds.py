"""Tell a film from a file of tracks, without OpenCV."""

import re
from pathlib import Path

_EXTENSIONS = (
    *(".mp4", ".m4v", ".mov", ".3gp", ".avi", ".mkv", ".webm", ".wmv", ".flv", ".ogv", ".gif"),
    *(".mpg", ".mpeg", ".ts", ".mts", ".m2ts", ".mxf", ".y4m", ".mjpeg", ".h264"),
)

# How MP4 and QuickTime, AVI, and Matroska files begin.
_SIGNATURE = re.compile(rb"\x00...ftyp|RIFF....AVI |\x1a\x45\xdf\xa3", re.DOTALL)


def is_film(path: Path) -> bool:
    """Whether the path names a film or a folder of frames."""
    if path.is_dir() or path.suffix.lower() in _EXTENSIONS:
        return True
    if not path.is_file():  # A pipe can be read only once.
        return False
    with path.open("rb") as file:
        return bool(_SIGNATURE.match(file.read(12)))
