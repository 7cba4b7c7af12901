"""Generators of synthetic arbors."""
