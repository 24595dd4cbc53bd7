"""The tables of the input files, and the types of their fields."""
