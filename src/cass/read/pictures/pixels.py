"""Bring images to one size and to grey or colour, and give flat rows the shape of pictures."""

import math
import re
from dataclasses import replace

import numpy as np

from cass.read.dataset import Dataset
from cass.read.options import Options
from cass.read.wording import counted
from cass.runtime.arrays import Array
from cass.runtime.memory import check_fits

_LUMA = np.array([0.299, 0.587, 0.114], dtype=np.float32)  # ITU-R BT.601.


def parse_size(size: int | str | tuple[int, int]) -> tuple[int, int]:
    """Width and height, from 32, "32", "32x24" or (32, 24)."""
    text = str(size) if isinstance(size, int | str) else "x".join(map(str, size))
    match = re.fullmatch(r"([1-9]\d*)(?:\s*[xX×,]\s*([1-9]\d*))?", text.strip())
    if match is None:
        raise ValueError(f"--size must be WIDTHxHEIGHT in pixels, such as 32x32, not {size!r}.")
    return int(match[1]), int(match[2] or match[1])


def parse_image_shape(shape: str | tuple[int, ...]) -> tuple[int, ...]:
    """Height, width and any channels, from "28x28", "32x32x3" or a tuple."""
    text = shape if isinstance(shape, str) else "x".join(map(str, shape))
    if not re.fullmatch(r"[1-9]\d*(\s*[xX×,]\s*[1-9]\d*){1,2}", text.strip()):
        raise ValueError(
            f"--image-shape must be HEIGHTxWIDTH or HEIGHTxWIDTHxCHANNELS, such as 28x28, "
            f"not {shape!r}."
        )
    lengths = tuple(map(int, re.findall(r"\d+", text)))
    return lengths[:2] if lengths[2:] == (1,) else lengths


def target_shape(natural: tuple[int, ...], options: Options) -> tuple[int, ...]:
    """The shape that images of the shape `natural` are to have: height, width and any channels."""
    if options.like.get("image_shape"):
        return tuple(options.like["image_shape"])
    return (*options.size[::-1], *natural[2:]) if options.size else natural


def conform(images: Array, shape: tuple[int, ...]) -> Array:
    """A stack of images, each brought to `shape`."""
    if images.shape[1:] == shape:
        return images
    check_fits(4 * len(images) * math.prod(shape), "Resizing the images", "Pass a smaller --size.")
    result = np.empty((len(images), *shape), dtype=np.float32)
    for image, target in zip(images, result, strict=True):
        planes = np.atleast_3d(image @ _LUMA if image.ndim > len(shape) else image)
        resized = [_resize(plane, shape[0], shape[1]) for plane in np.moveaxis(planes, 2, 0)]
        np.atleast_3d(target)[:] = np.dstack(resized)
    return result


def picture_note(shape: tuple[int, ...], *, resized: bool) -> str:
    """As in "grey images of 32x24 pixels", with the width first as in --size."""
    kind = {(): "grey", (3,): "colour"}.get(shape[2:], f"{shape[-1]}-band")
    return f"{kind} images {'resized to' if resized else 'of'} {shape[1]}x{shape[0]} pixels"


def _resize(plane: Array, height: int, width: int) -> Array:
    from PIL import Image

    image = Image.fromarray(plane.astype(np.float32))
    return np.asarray(image.resize((width, height), Image.Resampling.BILINEAR))


def with_image_shape(dataset: Dataset, options: Options) -> Dataset:
    """`dataset` with the shape of its pictures, if the options or an earlier layout give one."""
    shape = options.image_shape or tuple(options.like.get("image_shape") or ())
    if not shape or shape == dataset.image_shape:
        return dataset
    data, spelled = dataset.data, "x".join(map(str, shape))
    if dataset.image_shape or dataset.map_shape:
        options.refuse("image_shape", source="images or cubes, which have a shape of their own")
        return dataset
    if "categories" in dataset.layout:
        raise ValueError("--image-shape does not apply to a table with categories.")
    if math.prod(shape) != data.shape[1]:
        raise ValueError(
            f"A picture of {spelled} has {counted(math.prod(shape), 'value')}, but "
            f"--image-shape was given for {dataset.description}."
        )
    if hasattr(data, "toarray"):
        check_fits(8 * math.prod(data.shape), "Making pictures of sparse rows")
        data = data.toarray()
    size, *notes = dataset.description.split("; ")
    return replace(
        dataset,
        data=data,
        image_shape=shape,
        description="; ".join([size, picture_note(shape, resized=False), *notes]),
        layout={**dataset.layout, "image_shape": list(shape)},
    )
