"""What a simulated instrument looks at."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from ..analysis.readings.records import Basis


class Source(ABC):
    """A flue, as values of the registry's quantities. NaN or absent is a missing value."""

    @abstractmethod
    def look(self, basis: Basis) -> Mapping[str, float] | None:
        """The values now, for an instrument on that basis; None once there are no more."""

    def next_poll(self) -> None:  # noqa: B027 (most sources follow the clock instead)
        """Called as a client starts a poll, before the first `look` of that poll."""


class Fixed(Source):
    """The same values on either basis, until `values` is changed."""

    def __init__(self, **values: float) -> None:
        self.values = values

    def look(self, basis: Basis) -> Mapping[str, float]:
        return self.values
