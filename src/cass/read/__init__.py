"""Files → samples.

Every reader follows one rule. What a file declares comes first, and what the caller says comes
next. A guess comes last, and is stated. If two readings are plausible, an error names the option
that settles it.
"""

from cass.read.dataset import Dataset
from cass.read.registry import input_files
from cass.read.samples import load_samples
from cass.read.tracks.load import load_tracks

__all__ = ["Dataset", "input_files", "load_samples", "load_tracks"]
