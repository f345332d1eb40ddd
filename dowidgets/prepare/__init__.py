"""What is done to a `Dataset` before it is analysed: preprocessing and masks."""
