"""How far a design can be trusted: bounds, mesh check and sweeps."""
