"""Graphs and points → proposed labels: the ways to cut, one file each."""
