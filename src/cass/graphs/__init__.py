"""Coefficients → graphs: their links, spectra and communities."""
