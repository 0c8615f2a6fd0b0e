"""Validated site files and profiles."""

from .site import Site, load_site

__all__ = ["Site", "load_site"]
