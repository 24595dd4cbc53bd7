"""The companion methods: connector qualification, flexible roofs, and stringer and panel."""
