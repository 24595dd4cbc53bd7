"""Mesh, elements, loads, cuts and modal combination. Knows no design rule."""
