"""Blocks of the grid on threads or Dask, and where their local DO is kept."""
