"""The `[storage]` table."""

from .table import Table


class StorageSettings(Table):
    pass
