"""What travels from an instrument or a file, through the analysis, to storage and alarms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import nan
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from .channel_notes import State as State
from .channel_notes import channel_state_note as channel_state_note
from .channel_notes import channel_states as channel_states
from .channel_notes import over_range as over_range
from .channel_notes import over_range_note as over_range_note

Basis = Literal["dry", "wet"]
Status = Literal["ok", "off", "warming", "calibrating", "fault", "invalid"]


class Borrowed(NamedTuple):
    """A value that another instrument on the boiler measured, on that instrument's basis."""

    value: float
    analyzer: str
    basis: Basis


@dataclass(slots=True)
class Sample:
    """One report of one instrument, in the registry's units.

    A channel that gave no value is NaN and `note` says why. A quantity that the instrument does
    not measure is absent.
    """

    analyzer: str
    boiler: str
    basis: Basis
    time_ms: int  # UTC
    monotonic_s: float  # for freshness and delays, which a clock step must not disturb
    values: dict[str, float]
    state: State = "ok"
    note: str = ""
    borrowed: dict[str, Borrowed] | None = None
    tiebreak: int = 0  # keeps apart samples of one analyzer that carry the same time
    time_uncertain: bool = False

    @property
    def at_least(self) -> Mapping[str, float]:
        """The full scale of each channel that `over_range_note` says is above its range."""
        return over_range(self.note)

    @property
    def channel_states(self) -> Mapping[str, State]:
        """The channels that `channel_state_note` says are not `ok`."""
        return channel_states(self.note)


@dataclass(slots=True)
class Samples:
    """Samples as columns. NaN is a missing value, and a column of nothing else may be absent."""

    analyzer: list[str]
    boiler: list[str]
    basis: list[Basis]
    time_ms: NDArray[np.int64]
    measured: dict[str, Floats]
    state: list[State]
    note: list[str]
    borrowed: list[dict[str, Borrowed] | None]
    tiebreak: list[int]
    time_uncertain: list[bool]
    fuel: list[str] | None = None  # the name of each row's own fuel; "" where none is stated

    def __len__(self) -> int:
        return len(self.analyzer)

    @classmethod
    def of(cls, rows: Sequence[Sample]) -> "Samples":
        """The same samples, column by column."""
        values = [row.values for row in rows]
        names: set[str] = set().union(*values)
        return cls(
            analyzer=[row.analyzer for row in rows],
            boiler=[row.boiler for row in rows],
            basis=[row.basis for row in rows],
            time_ms=np.array([row.time_ms for row in rows], dtype=np.int64),
            measured={
                name: np.array([row.get(name, nan) for row in values], dtype=np.float64)
                for name in sorted(names)
            },
            state=[row.state for row in rows],
            note=[row.note for row in rows],
            borrowed=[row.borrowed for row in rows],
            tiebreak=[row.tiebreak for row in rows],
            time_uncertain=[row.time_uncertain for row in rows],
        )


@dataclass(slots=True)
class Readings:
    """Samples, untouched, with what was derived from them, row for row."""

    samples: Samples
    status: list[Status]
    reason: list[str]  # in words; includes the instrument's note
    assumed: list[str]  # the defaults that stood in for measurements
    fuel: list[str]
    method: list[int]  # version of the calculation
    derived: dict[str, Floats]

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def columns(self) -> dict[str, Floats]:
        """Measured and derived quantities together."""
        return self.samples.measured | self.derived


Priority = Literal["low", "medium", "high"]
EventKind = Literal["raised", "cleared", "acknowledged", "shelved"]


@dataclass(frozen=True, slots=True)
class AlarmEvent:
    """One line of the alarm journal. The newest event of an alarm is its whole state."""

    id: str  # stays the same when the event is delivered again
    sequence: int  # orders a site's events, whatever the clock did
    time_ms: int
    boiler: str
    alarm: str
    event: EventKind
    active: bool
    acknowledged: bool
    priority: Priority
    message: str  # in the site's language
    message_key: str  # with `message_values`, says the same in any language of the catalogue
    message_values: dict[str, str | float]
    analyzer: str | None = None
    quantity: str | None = None
    value: float | None = None
    limit: float | None = None
    shelved_until_ms: int | None = None
    user: str | None = None
    comment: str | None = None
