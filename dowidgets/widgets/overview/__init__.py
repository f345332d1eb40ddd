"""All functions at a glance: the outlier map, and the histogram with the cutoff."""
