"""Refusals that a face may want to tell apart."""

from ..analysis.errors import OrsatError


class NotFound(OrsatError):
    """What was asked for does not exist."""


class Busy(OrsatError):
    """Try again later."""
