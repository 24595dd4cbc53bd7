"""Element stiffness matrices, as pure functions over arrays of elements."""
