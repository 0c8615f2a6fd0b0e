"""Finding, trying and learning an instrument."""
