"""From a Building to its Layout: what stands where, and what touches what."""
