"""Cameras fitted to pictures."""
