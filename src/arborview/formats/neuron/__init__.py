"""NEURON: HOC files, and recordings of a simulation while it runs."""
