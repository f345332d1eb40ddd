"""Formats that hold arrays of any meaning."""
