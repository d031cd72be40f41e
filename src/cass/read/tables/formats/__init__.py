"""One file for each format of tables, with `read(source, options) -> Table`."""
