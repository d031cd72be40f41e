"""Cuts → one partition: their measures and weights, the consensus, and how far to trust it."""
