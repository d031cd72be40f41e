"""One file for each format of arrays, with `read(source, options, opened) -> list[Variable]`."""
