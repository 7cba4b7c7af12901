"""Neurolucida ASC and XML."""
