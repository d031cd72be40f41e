"""One image file → pixels."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from cass.read.source import Source
from cass.runtime.memory import check_fits

EXTENSIONS = (
    *(".png", ".jpg", ".jpeg", ".pgm", ".ppm", ".pbm", ".pnm", ".bmp", ".tif", ".tiff", ".webp"),
)
_DECODERS = ("PNG", "JPEG", "PPM", "BMP", "TIFF", "WEBP")
_GREY_MODES = ("1", "L", "LA", "F", "I", "I;16", "I;16L", "I;16B")
_QUARTER_TURNS = (5, 6, 7, 8)  # EXIF orientations that swap width and height.
_NEARLY_WHITE = 230


@dataclass(frozen=True)
class Picture:
    """What the header of an image file tells."""

    path: Path
    name: str
    size: tuple[int, int]  # Height and width, upright.
    is_grey: bool


def inspect_picture(path: Path, name: str) -> Picture:
    with _opened(path, name) as image:
        orientation = image.getexif().get(ExifTags.Base.Orientation)
        # Pillow turns a TIFF upright by itself.
        is_turned = orientation in _QUARTER_TURNS and image.format != "TIFF"
        size = image.size if is_turned else (image.height, image.width)
        palette = image.getpalette() if image.mode == "P" else None
        has_grey_palette = palette is not None and palette[0::3] == palette[1::3] == palette[2::3]
        return Picture(path, name, size, image.mode in _GREY_MODES or has_grey_palette)


def read_pixels(picture: Picture) -> tuple[NDArray[Any], bool]:
    """The upright pixels, from 0 to 255, and whether transparent ones got a background."""
    with _opened(picture.path, picture.name) as image:
        upright = ImageOps.exif_transpose(image)
        if upright.mode.startswith("I"):
            return np.asarray(upright, dtype=np.float32) / 257, False  # 65,535 becomes 255.
        if upright.mode != "F":
            opaque = _on_background(upright)
            return np.asarray(
                opaque.convert("L" if picture.is_grey else "RGB")
            ), opaque is not upright
        pixels = np.asarray(upright)
    if np.isinf(pixels).any():
        row, column = np.argwhere(np.isinf(pixels))[0] + 1
        raise ValueError(f"{picture.name} has an infinite value at row {row}, column {column}.")
    return pixels, False


def open_picture(path: Path) -> Image.Image:
    """An image at its own size: upright, opaque, and in 8-bit colour."""
    pixels, _ = read_pixels(inspect_picture(path, path.name))
    if pixels.dtype != np.uint8:
        pixels = np.nan_to_num(pixels).clip(0, 255).round().astype(np.uint8)
    return Image.fromarray(pixels).convert("RGB")


def _on_background(image: Image.Image) -> Image.Image:
    """The image on white, or on black if all that shows of it is white."""
    if not image.has_transparency_data:
        return image
    colour = image.convert("RGBA")
    opacity = np.asarray(colour.getchannel("A"))
    if opacity.min() == 255:
        return image
    visible = np.asarray(colour.convert("L"))[opacity > 0]
    is_white = visible.size and visible.min() >= _NEARLY_WHITE
    return Image.alpha_composite(
        Image.new("RGBA", image.size, "black" if is_white else "white"), colour
    )


@contextmanager
def _opened(path: Path, name: str) -> Iterator[Image.Image]:
    source = Source(name, path, format="an image")
    with source.open() as file, source.parsing(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pillow warns of large images and of odd metadata.
        try:
            with Image.open(file, formats=_DECODERS) as image:
                check_fits(32 * image.width * image.height, f"Unpacking {name}")
                yield image
        except Image.DecompressionBombError as error:
            raise MemoryError(f"{name} has too many pixels to unpack safely.") from error
        except UnidentifiedImageError:
            raise ValueError("it has no valid header") from None
