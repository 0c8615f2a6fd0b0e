"""Links, protocols, polling and file readers. The public names are for outside drivers."""

from ..config.profile import Channel, Profile
from .driver import Driver
from .errors import BadReply, ReadError, Refused
from .links.link import Link
from .report import Report

__all__ = ["BadReply", "Channel", "Driver", "Link", "Profile", "ReadError", "Refused", "Report"]
