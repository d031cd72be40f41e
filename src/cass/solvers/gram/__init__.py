"""Solve many small problems with the squared loss, from their Gram matrices alone."""
