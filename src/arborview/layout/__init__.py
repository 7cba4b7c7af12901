"""Panels and overlays in 2D."""
