"""PDF and SVG pages."""
