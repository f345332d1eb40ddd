"""Datasets, the block engine and its results. Private: import from `dowidgets`."""
