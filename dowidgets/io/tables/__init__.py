"""Text and sheets to a rectangle of cells."""
