"""From a scene's description to drawable arrays, without OpenGL."""
