"""Plain NumPy that does a kernel's work, so that a first picture waits for no compiler."""
