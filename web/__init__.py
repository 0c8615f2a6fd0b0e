"""HTTP API and dashboard."""

__all__: list[str] = []
