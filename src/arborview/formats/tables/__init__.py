"""Tables, such as those of cell positions."""
