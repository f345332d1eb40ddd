"""The views of curves: the curves themselves, and their heatmap."""
