"""Arbors as flat arrays, with their structure and measures."""
