"""The papers' numbers and figures, computed afresh. Each paper's module has a `reproduce` function."""
