"""Calculations beyond one reading: flames, triangles, balances and uncertainty."""
