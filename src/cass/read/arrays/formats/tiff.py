"""One TIFF file: a scene of several bands, a label map, or a stack of pages."""

import html
import logging
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from importlib.util import find_spec
from xml.etree import ElementTree

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TiffFile

from cass.read.arrays.conventions import Packing
from cass.read.arrays.variables import Declared, Variable
from cass.read.dataset import Tag
from cass.read.options import Options
from cass.read.source import Source, UnreadableError
from cass.read.wording import counted
from cass.runtime.arrays import Array
from cass.runtime.extras import require
from cass.runtime.memory import check_fits

# GeoTIFF's pixel scale, tie points, transformation and keys, and a satellite's RPC model.
_GEO_TAGS = (33550, 33922, 34264, 34735, 34736, 34737, 50844)
_COLOUR = (PHOTOMETRIC.RGB, PHOTOMETRIC.YCBCR)


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    with open_raster(source) as raster:
        values = raster.scene() if raster.is_scene else raster.stack()
        titles, georeference = raster.of_bands("description"), raster.georeference
        notes = raster.packing.notes
    if raster.n_others > 0:
        notes.append(f"ignored: {counted(raster.n_others, 'image')} of another size")
    if raster.is_scene:
        titles = titles[: values.shape[2]]
        is_photograph = raster.is_picture and raster.page.dtype == "u1" and not georeference
        if values.shape[2] == 1 and not options.cube and raster.packing.marks == (-1,):
            values = np.nan_to_num(values, nan=-1)  # In a label map with this mark, 0 is a class.
        declared = Declared(
            sample_axes=((0, 1), (2,)),
            names={2: titles.copy} if all(titles) else {},
            marks_missing=True,
            is_one_image=(values.shape[2] == 1 or is_photograph) and not options.cube,
            notes=notes,
            georeference=georeference,
        )
    else:  # Q is an axis of unknown meaning: an array's rules apply, but bands may come first.
        has_bands_first = options.cube and values.shape[0] < min(values.shape[1:])
        is_stack = values.ndim == 3 and (raster.axes[0] != "Q" or has_bands_first)
        axes = ((0,), (1, 2)) if is_stack else ()
        declared = Declared(sample_axes=axes, notes=notes, georeference=georeference)
    return [Variable(source, "", values.shape, values.dtype.kind, lambda: values, None, declared)]


class Raster:
    """The main image of a file, or its pages of one size. Overviews are passed over."""

    def __init__(self, source: Source, file: TiffFile) -> None:
        images = [each for each in file.series if not each.keyframe.is_mask]
        self.source, self.page = source, images[0].keyframe
        self.series = [each for each in images if each.shape == images[0].shape]
        self.n_others = sum(not x.keyframe.is_reduced for x in images) - len(self.series)
        self.size = (self.page.imagelength, self.page.imagewidth)
        self.masks = [x for x in file.series if x.keyframe.is_mask and x.shape == self.size]
        axes = zip(f"I{images[0].axes}", (len(self.series), *images[0].shape), strict=True)
        long = [(axis, length) for axis, length in axes if length > 1 or axis in "YX"]
        self.axes, self.shape = "".join(axis for axis, _ in long), tuple(n for _, n in long)
        # One scene has its bands within each pixel, or as pages that are declared to be channels.
        self.is_scene = self.axes in ("YX", "YXS", "SYX", "CYX", "YXC")
        n_values = math.prod(self.shape if self.is_scene else self.page.shape)
        self.n_bands = n_values // math.prod(self.size)
        self.has_alpha = self.page.extrasamples[-1:] not in ((), (EXTRASAMPLE.UNSPECIFIED,))
        self.is_colour = self.page.photometric in _COLOUR
        self.is_picture = self.n_bands - self.has_alpha == (3 if self.is_colour else 1)

    @cached_property
    def packing(self) -> Packing:
        mark = float(str(self.page.tags.valueof("GDAL_NODATA") or "nan").replace(",", "."))
        scale, offset = (
            np.array([value or default for value in self.of_bands(role)], float)
            for role, default in (("scale", 1), ("offset", 0))
        )
        return Packing(() if math.isnan(mark) else (mark,), scale=scale, offset=offset)

    @property
    def georeference(self) -> list[Tag]:
        tags = [tag for tag in self.page.tags if tag.code in _GEO_TAGS]
        return [(tag.code, int(tag.dtype), tag.count, tag.value) for tag in tags]

    def of_bands(self, role: str) -> list[str]:
        """What GDAL notes of each band in this role, or "". It escapes its text twice."""
        items = ElementTree.fromstring(self.page.tags.valueof("GDAL_METADATA") or "<none/>")
        found = {item.get("sample"): item.text for item in items if item.get("role") == role}
        return [html.unescape(found.get(str(band)) or "") for band in range(self.n_bands)]

    def suits_pillow(self) -> bool:
        """Whether it is a picture whose colours need converting, or that only Pillow can unpack."""
        page, packing, dtype = self.page, self.packing, np.dtype(self.page.dtype)
        if page.photometric not in (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MINISBLACK, *_COLOUR):
            return True
        if packing.has_gaps or packing.is_scaled or self.masks or not self.is_picture:
            return False
        if self.has_alpha and self.georeference:  # It is a mask or infrared, and no transparency.
            return False
        is_packed = page.compression != COMPRESSION.NONE or page.bitspersample % 8 > 0
        needs_pillow = is_packed and not find_spec("imagecodecs")
        if dtype.char in "?B":
            is_jpeg = page.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG)
            is_plain = page.photometric in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.RGB)
            is_converted = is_jpeg or not is_plain or page.bitspersample < 8
            is_planar_grey = page.axes == "SYX" and not self.is_colour
            return (needs_pillow or is_converted or self.has_alpha) and not is_planar_grey
        if self.is_colour:
            return dtype.char == "H" and page.axes == "YXS" and (needs_pillow or self.has_alpha)
        is_known = dtype.char == "H" or (dtype.char in "hif" and page.parent.byteorder == "<")
        return needs_pillow and is_known and self.n_bands == 1

    def stack(self) -> Array:
        """All the pages, with the axes that the file gives them."""
        self._check_readable(self.shape)
        return self.packing.unpack(np.reshape([x.asarray() for x in self.series], self.shape))

    def scene(self) -> Array:
        """Height × width × bands, NaN where there are no data. Of a stack, the first page."""
        self._check_readable((*self.size, self.n_bands))
        stored = (
            self.series[0].asarray().reshape(self.shape) if self.is_scene else self.page.asarray()
        )
        axes = self.axes if self.is_scene else self.page.axes
        stored = np.atleast_3d(stored if axes[0] == "Y" else np.moveaxis(stored, 0, 2))
        values, seen = self.packing.unpack(stored), [mask.asarray() for mask in self.masks]
        # GDAL calls any fourth band of bytes alpha. A true one is all or nothing.
        if self.has_alpha and np.isin(stored[..., -1], (0, stored[..., -1].max())).all():
            values, seen = values[..., :-1], [*seen, stored[..., -1]]
        if seen:
            values = values.astype(np.result_type(values, np.float32))
            values[~np.all(seen, axis=0)] = np.nan
        return values

    def _check_readable(self, shape: tuple[int, ...]) -> None:
        if self.page.compression == COMPRESSION.LERC and np.dtype(self.page.dtype).kind == "f":
            raise ValueError("LERC for floats is not supported")  # Its gaps would come out as 0.
        # The values exist as stored, as floats and in their final order. A tile may exceed them.
        n_values = max(math.prod(shape), math.prod(self.page.chunks))
        bytes_each = 3 * max(4, self.page.bitspersample // 8)
        check_fits(bytes_each * n_values, f"Unpacking {self.source.name}")


@contextmanager
def open_raster(source: Source) -> Iterator[Raster]:
    """Within the block, whatever tifffile raises or logs becomes one line, or nothing."""

    def keep_quiet(record: logging.LogRecord) -> bool:
        if "page offset" in record.getMessage():  # It would go on with the pages that it has.
            raise source.damaged("it ends before its last page")
        return False

    tifffile.logger().addFilter(keep_quiet)
    try:
        with source.open() as stream, source.parsing(), TiffFile(stream) as file:
            try:
                yield Raster(source, file)
            except (ValueError, NotImplementedError, ImportError) as error:
                if "imagecodecs" in str(error):
                    require("imagecodecs", extra="tiff", feature=f"Unpacking {source.name}")
                if any(x in str(error) for x in ("imagecodecs", "not supported", "not a known")):
                    raise UnreadableError(
                        f"{source.name} is a kind of TIFF that is not read: {error}. "
                        "Save it with Deflate, or without compression."
                    ) from error
                raise
    finally:
        tifffile.logger().removeFilter(keep_quiet)
