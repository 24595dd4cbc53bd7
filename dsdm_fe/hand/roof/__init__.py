"""The hand procedures for a flexible roof on rigid walls."""
