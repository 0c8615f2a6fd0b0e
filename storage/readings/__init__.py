"""Readings and their summaries: in, out and away."""
