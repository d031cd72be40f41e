"""One TIFF file: a scene of several bands, a label map, or a stack of pages."""

from contextlib import ExitStack

import numpy as np

from cass.read.arrays.variables import Declared, Variable
from cass.read.options import Options
from cass.read.pictures.tiff import open_raster
from cass.read.source import Source
from cass.read.wording import counted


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
