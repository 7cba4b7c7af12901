"""Models that give each segment a velocity, and have no voltages."""
