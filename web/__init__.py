"""HTTP API and dashboard. Programs use it over HTTP, so it offers nothing to import."""

__all__: list[str] = []
