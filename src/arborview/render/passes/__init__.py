"""The steps from the G-buffer to a frame."""
