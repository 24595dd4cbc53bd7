"""Choosing the steel that a model leaves open."""
