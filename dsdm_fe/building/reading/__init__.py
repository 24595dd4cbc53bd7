"""From TOML as people type it to a checked document."""
