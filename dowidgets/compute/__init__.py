"""Numba kernels and the mathematics: arrays in, arrays out. Private."""
