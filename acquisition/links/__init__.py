"""Bytes to and from an instrument, by a deadline."""
