"""Methods that use no finite elements."""
