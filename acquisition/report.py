"""What one poll learned, and the one way from a raw number to a quantity."""

from functools import lru_cache
from math import inf, isfinite, nan

from ..analysis.errors import OrsatError
from ..analysis.messages import joined, msg
from ..analysis.readings.records import State, channel_state_note, over_range_note
from ..analysis.units import unit_conversion
from ..config.profile import Channel, StatusRule
from .errors import excerpt

# NAMUR NE 43, in mA: what is a measurement, and what is a failure signal.
_MEASURING_MA = (3.8, 20.5)
_FAILURE_MA = (3.6, 21.0)

_conversion = lru_cache(maxsize=512)(unit_conversion)


class Report:
    """A driver fills one in for each poll. A value that is missing is NaN, with a note."""

    __slots__ = ("at_least", "channel_states", "failure", "notes", "raw", "state", "values")

    def __init__(self) -> None:
        self.values: dict[str, float] = {}
        self.raw: dict[str, float | str] = {}  # as the instrument gave it, for `orsat check`
        self.notes: list[str] = []
        self.state: State = "ok"  # of the whole instrument
        self.channel_states: dict[str, State] = {}  # of the channels that are not `ok` themselves
        self.at_least: dict[str, float] = {}  # the full scale of channels above their range
        self.failure = ""  # why a request of this poll failed, though others were answered

    def put(
        self, quantity: str, channel: Channel, raw: float, unit: str | None = None, places: int = 0
    ) -> None:
        """Convert a raw number. `unit` and decimal `places` are those that the instrument sent."""
        self.raw.setdefault(quantity, raw)
        if raw in channel.absent:
            return None
        if raw in channel.over_range:
            return self.put_over_range(quantity, channel)
        valid = channel.valid
        if raw in channel.sentinels or not isfinite(raw) or (valid and not _is_in(raw, valid)):
            return self.lose(quantity, msg("the instrument sent {raw:.10g} for no value", raw=raw))
        if channel.has_condition:
            self.values[quantity] = float(channel.holds(raw))
            return None
        value = raw * channel.scale * 10.0**-places + channel.offset
        if channel.range:
            return self._put_current(quantity, channel, channel.range, round(value, 6))
        return self._put_converted(quantity, channel, value, unit, raw)

    def put_over_range(self, quantity: str, channel: Channel) -> None:
        """The channel is above its range. A number already put is the least that it can be."""
        number = None if channel.range else self.values.get(quantity)
        least = [channel.full_scale_of(quantity), number]
        known = [bound for bound in least if bound is not None and isfinite(bound)]
        self.at_least.setdefault(quantity, max(known, default=inf))
        self.values[quantity] = nan

    def lose(self, quantity: str, why: str) -> None:
        """The channel gave no value."""
        self.values[quantity] = nan
        self._note_on(quantity, why)

    def flag(self, state: State, note: str) -> None:
        """What the instrument says of itself. The first state other than `ok` stands."""
        if self.state == "ok":
            self.state = state
        if note not in self.notes:
            self.notes.append(note)

    def flag_channel(self, quantity: str, rule: StatusRule, channel: Channel | None = None) -> None:
        """What the instrument says of one channel. Call it after `put`."""
        if rule.state == "absent":
            self.values.pop(quantity, None)
            self.notes = [note for note in self.notes if not note.startswith(f"{quantity}: ")]
        elif rule.state == "over-range":
            self.put_over_range(quantity, channel or Channel())
            self._note_on(quantity, rule.note)
        elif rule.all_channels:
            self.flag(rule.state, joined([quantity, rule.note], ": "))
        else:
            self.set_channel_state(quantity, rule.state, rule.note)

    def set_channel_state(self, quantity: str, state: State, why: str) -> None:
        """A channel's own trouble costs only its value."""
        if state != "ok":
            self.channel_states.setdefault(quantity, state)
        if state == "fault":
            self.values[quantity] = nan
        self._note_on(quantity, why)

    def settle(self) -> None:
        """Once all is put: channels that are all in trouble are the instrument's state."""
        states = self.channel_states
        if states.keys() >= self.values.keys() and self.state == "ok" and states:
            self.state = next((state for state in states.values() if state != "fault"), "fault")
        for quantity, state in states.items():
            self.at_least.pop(quantity, None)
            if state != self.state:
                self.values[quantity] = nan
                self.notes.append(channel_state_note(quantity, state))
        self.notes += [over_range_note(*bound) for bound in self.at_least.items()]

    def _note_on(self, quantity: str, why: str) -> None:
        self.flag("ok", joined([quantity, why], ": "))

    def _put_converted(
        self, quantity: str, channel: Channel, value: float, unit: str | None, raw: float
    ) -> None:
        if (unit := channel.unit if unit is None else unit) is not None:
            try:
                scale, offset = _conversion(unit, quantity)
            except OrsatError:
                return self.lose(quantity, msg("the unit {unit} does not fit", unit=excerpt(unit)))
            value = value * scale + offset
        if not isfinite(value):
            return self.lose(quantity, msg("too large a number"))
        # Twelve digits keep all that was measured and drop the dust of binary arithmetic.
        self.values[quantity] = value if value == raw else float(f"{value:.12g}")
        if channel.full_scale is not None and value >= channel.full_scale:
            self.put_over_range(quantity, channel)
        return None

    def _put_current(
        self, quantity: str, channel: Channel, ends: tuple[float, float], current_ma: float
    ) -> None:
        low, high = ends
        if not _FAILURE_MA[0] < current_ma < _FAILURE_MA[1]:
            why = msg("{current_ma:.2f} mA is a fault current (NAMUR NE 43)", current_ma=current_ma)
            return self.set_channel_state(quantity, "fault", why)
        # A transmitter saturates at these currents.
        if current_ma >= _MEASURING_MA[1] if high > low else current_ma <= _MEASURING_MA[0]:
            self.put_over_range(quantity, channel)
        if _is_in(current_ma, _MEASURING_MA):
            value = low + (current_ma - 4) / 16 * (high - low)
            return self._put_converted(quantity, channel, value, None, nan)
        why = msg("{current_ma:.2f} mA is outside the measuring range", current_ma=current_ma)
        return self.lose(quantity, why)


def _is_in(number: float, ends: tuple[float, float]) -> bool:
    return min(ends) <= number <= max(ends)
