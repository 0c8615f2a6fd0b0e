"""Site files, profiles and languages.

Names load on first use, so that a command that only translates does not bring in pydantic.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .site import Site, load_site

__all__ = ["Site", "load_site"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(".site", __name__), name)
