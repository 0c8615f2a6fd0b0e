"""Fuels: their composition, their heating values and the catalogue."""
