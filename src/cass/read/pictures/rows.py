"""Flat rows that the caller says are pictures."""

import math
from dataclasses import replace

from cass.read.dataset import Dataset
from cass.read.options import Options
from cass.read.pictures.pixels import picture_note
from cass.read.wording import counted
from cass.runtime.memory import check_fits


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
