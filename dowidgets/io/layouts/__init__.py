"""A rectangle of cells to spectra, or to a plain sample."""
