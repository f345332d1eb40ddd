"""Files and foreign objects to `Dataset`. Private: use `dowidgets.load`."""
