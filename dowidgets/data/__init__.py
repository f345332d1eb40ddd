"""The Dataset, and how its values are held: lazy arrays, scratch files, the memory budget."""
