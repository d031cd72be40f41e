"""A folder of images → samples."""

import math
import os
import re
import unicodedata
from pathlib import Path

import numpy as np

from cass.read.dataset import Dataset, Origin
from cass.read.labels import Labels, match_labels
from cass.read.options import Options
from cass.read.pictures.files import EXTENSIONS, Picture, inspect_picture, read_pixels
from cass.read.pictures.pixels import conform, picture_note, target_shape
from cass.read.source import Source
from cass.read.truth import labels_in_file
from cass.read.wording import counted, describe, quoted
from cass.runtime.memory import check_fits


def read(source: Source, options: Options) -> Dataset:
    """One sample for each image in the folder and below."""
    unrelated = ("variable", "sheet", "transpose", "cube", "names", "ignore", "keep", "text")
    options.refuse(*unrelated, source="a folder of images")
    folder = source.path or Path()
    files = _files(folder)
    pictures = [inspect_picture(x, _name(x, folder)) for x in files if _is_image(x, folder)]
    if not pictures and any(file.suffix.lower() == ".parquet" for file in files):
        raise ValueError(
            f"{folder} is a Parquet table in parts. Make one file of it, as in "
            f"polars.read_parquet('{folder}/**/*.parquet', hive_partitioning=True)"
            ".write_parquet('whole.parquet')"
        )
    if not pictures and any(file.name in (".zarray", "zarr.json") for file in files):
        raise ValueError(f"{folder} is a Zarr store, which is not read. Export it as .h5ad or .nc.")
    if not pictures:
        raise ValueError(f"{folder} holds no PNG, JPEG, PGM, BMP, TIFF or WebP images.")
    names = [picture.name for picture in pictures]
    labels = _labels(names, options)
    truth, truth_notes = match_labels(labels, len(names), names, partial=options.partial_truth)

    shape = _common_shape(pictures, options)
    check_fits(
        4 * len(pictures) * math.prod(shape),
        f"Reading {counted(len(pictures), 'image')}",
        "Shrink them, as in --size 32x32",
    )
    data = np.empty((len(pictures), math.prod(shape)), dtype=np.float32)
    n_transparent = 0
    for row, picture in zip(data, pictures, strict=True):
        pixels, is_transparent = read_pixels(picture)
        row[:] = conform(pixels[np.newaxis], shape).ravel()
        n_transparent += is_transparent

    notes = [picture_note(shape, resized=any(picture.size != shape[:2] for picture in pictures))]
    if len(shape) == 2 and (n_colour := sum(not picture.is_grey for picture in pictures)):
        notes.append(f"{counted(n_colour, 'colour image')} made grey")
    if len(shape) == 3 and (n_grey := sum(picture.is_grey for picture in pictures)):
        notes.append(f"{counted(n_grey, 'grey image')} among them")
    if n_transparent:
        notes.append(f"{counted(n_transparent, 'transparent image')} given a background")
    if n_stacks := sum(picture.has_more_pages for picture in pictures):
        notes.append(f"only the first page of {counted(n_stacks, 'TIFF file')}")
    if n_gaps := sum(int(np.isnan(row).sum()) for row in data):
        notes.append(f"{counted(n_gaps, 'value')} with no data")
    notes += truth_notes
    if len(files) > len(pictures):
        notes.append(f"skipped {counted(len(files) - len(pictures), 'other file')}")
    flags = {"--size 32x32": "resize the images"}
    if options.truth is None and all("/" in name for name in names):
        flags["--truth folders"] = "score against the names of the subfolders"
    return Dataset(
        data,
        sample_names=names,
        truth=truth,
        image_shape=shape,
        description=describe(data.shape, source.name, False, notes),
        layout={"n_features": data.shape[1], "image_shape": list(shape)},
        image_paths=[picture.path for picture in pictures],
        origin=Origin(flags=flags),
    )


def _files(folder: Path) -> list[Path]:
    """Every file below `folder`, in natural order."""

    def fail(error: OSError) -> None:
        raise error

    files, seen = [], set()
    for parent, subfolders, names in os.walk(folder, onerror=fail, followlinks=True):
        subfolders.sort()
        if (real := os.path.realpath(parent)) in seen:  # Links may form a loop.
            subfolders.clear()
        else:
            seen.add(real)
            files += [Path(parent, name) for name in names]
    return sorted(files, key=lambda path: (list(map(natural_order, path.parts)), path))


def natural_order(name: str) -> list[str | int]:
    """A key that sorts 2.png before 10.png."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name.casefold())]


def _name(path: Path, folder: Path) -> str:
    return unicodedata.normalize("NFC", path.relative_to(folder).as_posix())  # macOS splits é.


def _is_image(path: Path, folder: Path) -> bool:
    parts = path.relative_to(folder).parts
    is_hidden = any(part.startswith(".") or part == "__MACOSX" for part in parts)
    return path.suffix.lower() in EXTENSIONS and not is_hidden


def _common_shape(pictures: list[Picture], options: Options) -> tuple[int, ...]:
    first = pictures[0]
    odd = next((picture for picture in pictures if picture.size != first.size), None)
    if odd and not (options.size or options.like.get("image_shape")):
        raise ValueError(
            f"The images differ in size: {first.name} is {first.size[1]}x{first.size[0]}, "
            f"{odd.name} is {odd.size[1]}x{odd.size[0]}. Choose one, as in --size 32x32"
        )
    is_grey = 2 * sum(picture.is_grey for picture in pictures) >= len(pictures)
    channels = () if is_grey else (max(picture.n_bands for picture in pictures),)
    shape = target_shape((*first.size, *channels), options)
    n_bands = math.prod(shape[2:])
    for picture in pictures:  # Only grey and colour can be turned into each other.
        if picture.n_bands != n_bands and {picture.n_bands, n_bands} != {1, 3}:
            raise ValueError(
                f"{picture.name} has {counted(picture.n_bands, 'band')}, but "
                f"{'the model needs' if options.like else 'other images have'} {n_bands}."
            )
    if math.prod(shape) != (expected := options.like.get("n_features", math.prod(shape))):
        raise ValueError(
            f"The images have {counted(math.prod(shape), 'value')} each, "
            f"but the model needs {expected:,}. Resize them with --size."
        )
    return shape


def _labels(names: list[str], options: Options) -> Labels | None:
    if options.truth is None:
        return None
    if options.truth != "folders":
        return labels_in_file(options, otherwise="For subfolder names, pass `folders`.")
    parents = [name.split("/")[:-1] for name in names]
    if [] in parents and not options.partial_truth:
        loose = quoted(names[parents.index([])])
        raise ValueError(f"The labels are subfolder names, but {loose} lies in no subfolder.")
    # A folder that wraps all the others, as unpacking an archive leaves one, is no class.
    while len({tuple(parts[:1]) for parts in parents}) == 1 and min(map(len, parents)) > 1:
        parents = [parts[1:] for parts in parents]
    return Labels(np.array([parts[0] if parts else "" for parts in parents]), "subfolder names")
