"""The views and their shared state. Private: import from `dowidgets`."""
