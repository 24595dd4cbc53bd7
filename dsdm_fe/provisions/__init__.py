"""The methodology's rules as pure functions, in kip and inch."""
