"""Alembic's scripts. `versions/` only ever grows, and a released file never changes."""
