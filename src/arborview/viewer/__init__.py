"""The window and the notebook view. Only `window` imports Qt."""
