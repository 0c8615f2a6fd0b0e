"""Finding the table among those rows, and reading it."""
