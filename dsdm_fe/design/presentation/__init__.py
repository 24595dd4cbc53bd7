"""Results as people read them: numbers, worked equations and the data of diagrams."""
