"""Getting a SQLite file through damage and a full disk."""
