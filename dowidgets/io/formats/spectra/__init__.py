"""Formats of spectra and tables."""
