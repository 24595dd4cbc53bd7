"""The files and pictures of the companion methods."""
