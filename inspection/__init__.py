"""Steady-state means, rule packs, verdicts, due dates and reports."""

__all__: list[str] = []
