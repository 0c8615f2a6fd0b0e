"""Links, protocols, polling and file readers."""

__all__: list[str] = []
