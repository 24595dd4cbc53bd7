"""Tables from CSV and xlsx files: joint forces, section cuts and test records."""
