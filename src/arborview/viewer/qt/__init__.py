"""The Qt widgets. They show a `Session`, and turn input into calls of the modules above."""
