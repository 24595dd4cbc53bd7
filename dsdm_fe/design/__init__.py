"""The stiffness loop, sizing, checks and studies."""
