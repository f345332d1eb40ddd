"""Formats of images, scans and video."""
