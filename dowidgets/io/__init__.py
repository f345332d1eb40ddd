"""`load`: find the files, ask the formats, and join the parts into a `Dataset`."""
