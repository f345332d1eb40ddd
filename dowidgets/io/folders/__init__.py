"""Which files of a folder are the measurements, and what the others say about them."""
