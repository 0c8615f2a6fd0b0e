"""The daemon's way into the database."""
