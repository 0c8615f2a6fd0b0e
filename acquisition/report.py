"""What one poll learned, and the one way from a raw number to a quantity."""

from functools import lru_cache
from math import isfinite, nan

from ..analysis.errors import OrsatError
from ..analysis.readings.records import State
from ..analysis.units import unit_conversion
from ..config.profile import Channel, StatusRule
from .errors import excerpt

# NAMUR NE 43, in mA: what is a measurement, and what is a failure signal.
_MEASURING_MA = (3.8, 20.5)
_FAILURE_MA = (3.6, 21.0)

_conversion = lru_cache(maxsize=512)(unit_conversion)


class Report:
    """A driver fills one in for each poll. A value that is missing is NaN, with a note."""

    __slots__ = ("_faulty", "_state", "notes", "raw", "values")

    def __init__(self) -> None:
        self.values: dict[str, float] = {}
        self.raw: dict[str, float | str] = {}  # as the instrument gave it, for `orsat check`
        self.notes: list[str] = []
        self._state: State = "ok"
        self._faulty: set[str] = set()

    @property
    def state(self) -> State:
        """One faulty channel costs only its value, unless it is O2 or nothing else is left."""
        faulty = self._faulty
        if faulty and self._state == "ok" and ("o2_pct" in faulty or faulty >= self.values.keys()):
            return "fault"
        return self._state

    def put(
        self, quantity: str, channel: Channel, raw: float, unit: str | None = None, places: int = 0
    ) -> None:
        """Convert a raw number. `unit` and decimal `places` are those that the instrument sent."""
        self.raw.setdefault(quantity, raw)
        if raw in channel.sentinels or not isfinite(raw):
            return self.lose(quantity, f"the instrument sent {raw:.10g} for no value")
        value = raw * channel.scale * 10.0**-places + channel.offset
        if channel.range:
            current_ma = round(value, 6)
            if not _MEASURING_MA[0] <= current_ma <= _MEASURING_MA[1]:
                return self._lose_loop(quantity, current_ma)
            low, high = channel.range
            value, unit = low + (current_ma - 4) / 16 * (high - low), None
        if (unit := channel.unit if unit is None else unit) is not None:
            try:
                scale, offset = _conversion(unit, quantity)
            except OrsatError:
                return self.lose(quantity, f"the unit {excerpt(unit)} does not fit")
            value = value * scale + offset
        if not isfinite(value):
            return self.lose(quantity, "too large a number")
        # Twelve digits keep all that was measured and drop the dust of binary arithmetic.
        self.values[quantity] = value if value == raw else float(f"{value:.12g}")
        return None

    def lose(self, quantity: str, why: str) -> None:
        """The channel gave no value."""
        self.values[quantity] = nan
        self.flag("ok", f"{quantity}: {why}")

    def flag(self, state: State, note: str) -> None:
        """What the instrument says of itself. The first state other than `ok` stands."""
        if self._state == "ok":
            self._state = state
        if note not in self.notes:
            self.notes.append(note)

    def flag_channel(self, quantity: str, rule: StatusRule) -> None:
        """What the instrument says of one channel. Call it after `put`."""
        if rule.state == "fault":
            self._faulty.add(quantity)
            self.lose(quantity, rule.note)
        else:
            self.flag(rule.state, f"{quantity}: {rule.note}")

    def _lose_loop(self, quantity: str, current_ma: float) -> None:
        if _FAILURE_MA[0] < current_ma < _FAILURE_MA[1]:
            self.lose(quantity, f"{current_ma:.2f} mA is outside the measuring range")
        else:
            self._faulty.add(quantity)
            self.lose(quantity, f"{current_ma:.2f} mA is a fault current (NAMUR NE 43)")
