"""Layers as capsules."""
