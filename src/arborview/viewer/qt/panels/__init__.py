"""The panels and plots around the 3D view."""
