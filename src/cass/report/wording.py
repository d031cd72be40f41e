"""Template filters that put numbers and names into words."""

import math
import re

from markupsafe import Markup, escape

# Enough for a folder and a file name; it also keeps a column of essays from swelling the page.
MAX_NAME_LENGTH = 60


def percent(share: float) -> str:
    """Format a share, never rounding to all or to nothing."""
    if 0 < share < 1:
        return f"{100 * min(max(share, 0.001), 0.999):.1f}\N{NO-BREAK SPACE}%"
    return f"{100 * share:.0f}\N{NO-BREAK SPACE}%"


def score(value: float) -> str:
    """Format a fit, with a dash for an unknown one. Fits of smooth spectra differ only near 1."""
    return f"{value:.{4 if 0.99 < value < 1 else 2}f}" if math.isfinite(value) else "–"


def shortened(name: str, length: int = MAX_NAME_LENGTH) -> str:
    """Cut the middle out of a very long name."""
    half = length // 2
    return name if len(name) <= length else f"{name[:half]}…{name[1 - half :]}"


def excerpt(text: str, length: int) -> str:
    """Return the start of a text, on one line."""
    return " ".join(text[:length].split()) + ("…" if len(text) > length else "")


def with_code(sentence: str) -> Markup:
    """Escape the sentence, then set what stands between backticks as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(sentence))))
