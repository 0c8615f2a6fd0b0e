"""The `[web]` table."""

from .table import Table


class WebSettings(Table):
    pass
