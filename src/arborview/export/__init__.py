"""Movies and figures."""
