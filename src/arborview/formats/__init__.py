"""One module a file format, and one way to decode text."""
