"""Turn figures and samples into pictures that live inside the page."""

import math
from base64 import b64encode
from collections.abc import Sequence
from io import BytesIO
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageOps

from cass.encode.pictures import Picture, as_image
from cass.explain.sampling import Indices

# Pixels a side: sharp on a dense screen.
THUMBNAIL_SIZE = 96
# The pixels of all pictures on the map together, and the bytes that they may take.
SHEET_PIXELS = 5_000_000
SHEET_BYTES = 800_000
# A plot takes less than this as PNG. One that takes more is a photograph or speckle.
MAX_PNG_BYTES = 120_000


def figure_uri(figure: Figure) -> str:
    """Return the figure as a data URI. Unlike vectors, pixels do not grow with the samples."""
    file = BytesIO()
    FigureCanvasAgg(figure).print_png(file, metadata={"Software": None})  # type: ignore[no-untyped-call]
    if file.tell() <= MAX_PNG_BYTES:
        return _data_uri(file.getvalue(), "png")
    return _data_uri(_webp(Image.open(file).convert("RGB"), quality=70), "webp")


def thumbnail_uri(picture: Picture, side: int = THUMBNAIL_SIZE) -> str:
    """Return a copy of a grey or colour picture, `side` pixels long, as a data URI."""
    image = as_image(picture)
    # A tiny image keeps its square pixels, which cost next to nothing to store exactly.
    tiny = max(image.size) <= side // 3
    scale = side / max(image.size)
    size = max(round(image.width * scale), 1), max(round(image.height * scale), 1)
    image = image.resize(size, Image.Resampling.NEAREST if tiny else Image.Resampling.LANCZOS)
    return _data_uri(_webp(image, lossless=tiny, quality=80), "webp")


def contact_sheet(pictures: Sequence[Picture], rows: Indices) -> dict[str, Any]:
    """Return one image that holds these pictures as square tiles, `across` in each row."""
    across = math.ceil(math.sqrt(len(rows)))
    side = min(THUMBNAIL_SIZE, math.isqrt(SHEET_PIXELS) // across, max(as_image(pictures[0]).size))
    sheet = Image.new("RGB", (across * side, across * side), "white")
    for place, row in enumerate(rows.tolist()):
        tile = as_image(pictures[row]).convert("RGB")
        tile.thumbnail((side, side))
        if min(tile.size) < side:
            tile = ImageOps.pad(tile, (side, side), color="white")
        sheet.paste(tile, (place % across * side, place // across * side))
    while len(content := _webp(sheet, quality=70)) > SHEET_BYTES:
        side = int(0.95 * side * math.sqrt(SHEET_BYTES / len(content)))
        sheet = sheet.resize((across * side, across * side))
    return {"uri": _data_uri(content, "webp"), "across": across}


def _webp(image: Image.Image, *, quality: int, lossless: bool = False) -> bytes:
    file = BytesIO()
    image.save(file, "webp", quality=quality, lossless=lossless)
    return file.getvalue()


def _data_uri(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{b64encode(content).decode()}"
