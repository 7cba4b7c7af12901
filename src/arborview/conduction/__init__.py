"""Conduction models. Each returns an Activation."""
