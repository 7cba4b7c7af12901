"""NEURON HOC."""
