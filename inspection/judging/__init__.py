"""From measured points to checks and a verdict."""
