"""The driver interface."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

from ..config.analyzer import AnalyzerSettings
from ..config.profile import Profile
from .links.exchange import Exchange, Question
from .links.link import Link
from .report import Report


class Driver(ABC):
    """Reads one analyzer. The constructor does no I/O; the poller opens and owns the link."""

    profile_model: ClassVar[type[Profile]] = Profile

    def __init__(self, analyzer: AnalyzerSettings) -> None:
        self.analyzer = analyzer
        self.exchange = Exchange(analyzer)

    @abstractmethod
    def plan(self) -> list[str]:
        """What one poll sends, a line for each request."""

    @abstractmethod
    def read(self, link: Link) -> Report:
        """One report, or a `ReadError`. It must wait only through `ask` and `link`."""

    def ask(self, link: Link, request: bytes, find: Callable[[bytes], bytes | None]) -> bytes:
        """Send a request. `find` gets all bytes so far and gives the reply, or None to wait on."""
        return self.exchange.ask(link, Question(request, find))
