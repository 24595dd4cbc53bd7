"""Self-contained HTML reports: `page` lays any of them out, and `main` fills in the main job's."""
