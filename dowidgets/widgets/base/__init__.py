"""What every view is made of: its state, frame, plots and events."""
