"""The VisPy scene graph, its passes and the GL context."""
