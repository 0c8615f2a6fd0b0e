"""What the routes share: the served site, its database and the lanes that work runs in."""

from collections.abc import Callable
from typing import Any

from ..config.site import Site
from .lanes import Lane


class Backend:
    def __init__(self, site: Site, health: Callable[[], dict[str, Any]] | None) -> None:
        self.home = site
        self.health = health
        self.files = Lane(1)

    def close(self) -> None:
        pass
