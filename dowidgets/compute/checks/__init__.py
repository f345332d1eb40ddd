"""The checks: what the other functions predict of each one, and how far off it is."""
