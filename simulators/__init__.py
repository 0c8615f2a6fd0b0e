"""One boiler model, seen through simulated instruments."""

__all__: list[str] = []
