"""Values as colours."""
