"""A module for each file format, and the one table that lists them, in `_registry`."""
