"""Hodgkin–Huxley conduction on the branched cable."""
