"""Cells that are Python objects: those of other libraries, tables and arrays."""
