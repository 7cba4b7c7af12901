"""A scene that is being explored, without any toolkit."""
