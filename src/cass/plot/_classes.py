"""Turn a truth of any type into numbered classes, with names that are fit to be drawn."""

import numpy as np
from matplotlib import font_manager
from numpy.typing import ArrayLike, NDArray

# Longer names would squeeze the plot itself.
MAX_LENGTH = 20


def named_classes(truth: ArrayLike) -> tuple[list[str], NDArray[np.intp]]:
    """Return the names of the classes, and each sample's index into them."""
    values = np.asarray(truth)
    if values.ndim != 1:
        raise ValueError(f"truth must be a 1-D array, but has shape {values.shape}.")
    # Objects of mixed types, such as text and None, cannot be sorted.
    comparable = values.astype(str) if values.dtype == object else values
    classes, indices = np.unique(comparable, return_inverse=True)
    return [_name(value) for value in classes.tolist()], indices


def _name(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    # MATLAB files hold their class numbers as floats.
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def drawable(name: str) -> str:
    """Shorten `name`, and spell as escapes the characters that no current font can draw.

    The result must still be drawn with `parse_math=False`, or `$` would start a formula.
    """
    fonts = [
        font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))
        for family in font_manager.FontProperties().get_family()
    ]
    text = "".join(
        character
        if character.isprintable() and any(font.get_char_index(ord(character)) for font in fonts)
        else character.encode("unicode_escape").decode()
        for character in name
    )
    if len(text) <= MAX_LENGTH:
        return text
    # Names in a series tend to differ at one end or the other, so the middle goes.
    return f"{text[: MAX_LENGTH // 2]}…{text[1 - MAX_LENGTH // 2 :]}"
