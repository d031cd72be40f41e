"""One file for each tracker with its own format, with `read(source, options) -> Dataset`."""
