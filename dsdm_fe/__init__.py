"""Seismic design of precast concrete diaphragms."""
