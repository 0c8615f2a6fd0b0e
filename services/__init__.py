"""What a person asks Orsat to do, one plain function each. No click, no HTTP."""

__all__: list[str] = []
