"""The views of a plain sample: contours and fences."""
