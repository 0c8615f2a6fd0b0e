"""The journal lives in `orsat.storage.outbox`."""

from ...storage.outbox.journal import Entry, Journal

__all__ = ["Entry", "Journal"]
