"""The .arbors file."""
