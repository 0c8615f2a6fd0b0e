"""Reaching a database, in each dialect."""
