"""The map of a specimen: where its spectra were taken, and the picture of that."""
