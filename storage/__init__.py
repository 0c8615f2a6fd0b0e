"""Schema, migrations, writer and queries."""

__all__: list[str] = []
