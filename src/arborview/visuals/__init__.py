"""The VisPy visuals. Import them only after the OpenGL context is made."""
