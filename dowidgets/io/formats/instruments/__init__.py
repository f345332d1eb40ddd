"""The binary files that spectrometers write, a module for each."""
