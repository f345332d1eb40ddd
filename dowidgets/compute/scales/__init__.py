"""The median and the robust scales of columns of numbers, with their guards."""
