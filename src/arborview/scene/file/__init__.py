"""Scene files: versioned TOML that holds all of a scene, and never runs code."""
