"""What the program needs of the machine: compiling, memory, safe outputs, packages and workers."""
