"""One image file → pixels."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from cass.read.arrays.formats.tiff import open_raster
from cass.read.registry import TIFF
from cass.read.source import Source, UnreadableError
from cass.runtime.arrays import Array
from cass.runtime.memory import check_fits

EXTENSIONS = (
    *(".png", ".jpg", ".jpeg", ".pgm", ".ppm", ".pbm", ".pnm", ".bmp", ".tif", ".tiff", ".webp"),
)
_DECODERS = ("PNG", "JPEG", "PPM", "BMP", "TIFF", "WEBP")
_GREY_MODES = ("1", "L", "LA", "F", "I", "I;16", "I;16L", "I;16B")
_QUARTER_TURNS = (5, 6, 7, 8)  # EXIF orientations that swap width and height.
_FLIPS = {2: (1,), 3: (0, 1), 4: (0,), 6: (1,), 7: (0, 1), 8: (0,)}  # The axes, after that swap.
_NEARLY_WHITE = 230
_DEEP = 257  # 65,535 becomes 255.
_FEWEST_LEVELS = 32  # A camera of 12 bits fills only 16 of the 256, and a thermal one fewer.


@dataclass(frozen=True)
class Picture:
    """What the header of an image file tells."""

    path: Path
    name: str
    size: tuple[int, int]  # Height and width, upright.
    n_bands: int  # 1 for grey, 3 for colour.
    is_raster: bool = False  # A TIFF that tifffile reads.
    has_more_pages: bool = False

    @property
    def is_grey(self) -> bool:
        return self.n_bands == 1


def inspect_picture(path: Path, name: str) -> Picture:
    source, has_more_pages = Source(name, path, format="an image"), False
    if re.match(TIFF, source.start):
        with open_raster(source) as raster:
            has_more_pages = not raster.is_scene
            if not raster.suits_pillow():
                step = -1 if raster.page.tags.valueof("Orientation") in _QUARTER_TURNS else 1
                height, width = raster.size[::step]
                n_bands = raster.scene().shape[2] if raster.has_alpha else raster.n_bands
                return Picture(path, name, (height, width), n_bands, True, has_more_pages)
    with _opened(path, name) as image:
        orientation = image.getexif().get(ExifTags.Base.Orientation)
        # Pillow turns a TIFF upright by itself.
        is_turned = orientation in _QUARTER_TURNS and image.format != "TIFF"
        size = image.size if is_turned else (image.height, image.width)
        palette = image.getpalette() if image.mode == "P" else None
        has_grey_palette = palette is not None and palette[0::3] == palette[1::3] == palette[2::3]
        is_grey = image.mode in _GREY_MODES or has_grey_palette
        return Picture(path, name, size, 1 if is_grey else 3, False, has_more_pages)


def read_pixels(picture: Picture) -> tuple[Array, bool]:
    """The upright pixels, and whether transparent ones got a background.

    Whole numbers in grey or colour run from 0 to 255. Floats and other bands keep their values.
    """
    pixels, is_transparent = (_by_tifffile if picture.is_raster else _by_pillow)(picture)
    if pixels.dtype.kind == "f" and np.isinf(pixels).any():
        row, column, *_ = np.argwhere(np.isinf(pixels))[0] + 1
        raise ValueError(f"{picture.name} has an infinite value at row {row}, column {column}.")
    return pixels, is_transparent


def _by_pillow(picture: Picture) -> tuple[Array, bool]:
    with _opened(picture.path, picture.name) as image:
        upright = ImageOps.exif_transpose(image)
        if upright.mode.startswith(("I", "F")):
            return np.asarray(upright, np.float32) / (1 if upright.mode == "F" else _DEEP), False
        opaque = _on_background(upright)
        return np.asarray(opaque.convert("L" if picture.is_grey else "RGB")), opaque is not upright


def _by_tifffile(picture: Picture) -> tuple[Array, bool]:
    with open_raster(Source(picture.name, picture.path, format="an image")) as raster:
        pixels, dtype = raster.scene(), np.dtype(raster.page.dtype)
        if dtype.kind == "c":
            raise UnreadableError(f"{picture.name} holds complex numbers. Save their magnitudes.")
        if pixels.dtype != np.uint8:
            is_deep = raster.is_picture and dtype.kind in "iu" and dtype.itemsize > 1
            pixels = pixels.astype(np.float32)
            pixels /= _DEEP if is_deep and not raster.packing.is_scaled else 1
        orientation = raster.page.tags.valueof("Orientation")
    pixels = pixels.swapaxes(0, 1) if orientation in _QUARTER_TURNS else pixels
    pixels = np.flip(pixels, _FLIPS.get(orientation, ()))
    return np.ascontiguousarray(pixels[..., 0] if picture.is_grey else pixels), False


def open_picture(path: Path) -> Image.Image:
    """An image at its own size: upright, opaque, and in 8-bit colour.

    Floats up to 1 are shares of white. Values that 0 to 255 would clip or flatten are stretched.
    """
    pixels, _ = read_pixels(inspect_picture(path, path.name))
    if pixels.shape[2:] not in ((), (3,)):
        pixels = pixels.mean(axis=2)
    if pixels.dtype != np.uint8:
        low, high = np.fmin.reduce(pixels, axis=None), np.fmax.reduce(pixels, axis=None)
        if low >= 0 and high <= 1:
            pixels = 255 * pixels
        elif low < high and (low < 0 or high > 255 or high - low < _FEWEST_LEVELS):
            pixels = (pixels - low) / (high - low) * 255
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
