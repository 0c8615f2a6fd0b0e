"""Quantities, units, fuels and combustion maths."""

__all__: list[str] = []
