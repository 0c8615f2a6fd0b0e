"""A Modbus unit whose map is not known. Only read requests are sent."""

from collections.abc import Callable, Iterable, Mapping
from time import monotonic, sleep
from typing import Any, cast

from ....analysis.arrays import Floats
from ....analysis.errors import OrsatError
from ....analysis.messages import Message, msg
from ...drivers.modbus_wire import Span
from .places import Match
from .register_choice import narrow
from .register_places import Register, decode
from .register_survey import (
    USUAL_STARTS,
    Fetch,
    RegisterSurvey,
    Words,
    likely_addresses,
    near_usual_starts,
    other_addresses,
    words_of,
)

_READINGS = 6
_FIRST_SEARCH_S = 50.0
_FURTHER_SEARCH_S = 60.0
_PROGRESS_EVERY_S = 2.0
_MOST_TRIED_ALONE = 6  # places of one quantity


class UnknownModbusUnit:
    def __init__(
        self,
        fetch: Fetch,
        progress: Callable[[Message], None],
        addresses: Iterable[int] = (),
        between_readings_s: float = 0.3,
    ) -> None:
        """`addresses` are tried first."""
        self._fetch = fetch
        self._progress = progress
        self._between_readings_s = between_readings_s
        self._survey = RegisterSurvey(fetch)
        self._told_at_s, self._searched_s = monotonic(), 0.0
        self._further = [near_usual_starts, likely_addresses, other_addresses]
        self._readings: list[Words] = []  # of every look since the registers last changed
        self._usable: dict[Span, bool] = {}
        self._shifted: set[Span] = set()
        deadline = monotonic() + _FIRST_SEARCH_S
        self._explore([*addresses, *USUAL_STARTS], (1, 2), _FIRST_SEARCH_S)
        spans = self._survey.spans
        takes_pairs_only = spans and all(span.size > 1 for span in spans)
        self._explore(
            likely_addresses(), (2,) if takes_pairs_only else (1,), deadline - monotonic()
        )
        self._survey.join_spans()
        if not self._survey.spans and not self.search_further():
            raise OrsatError(
                msg(
                    "the unit answers, but refuses every register tried; give --address "
                    "if you know one"
                )
            )

    def _explore(
        self,
        addresses: Iterable[int],
        sizes: tuple[int, ...],
        most_s: float,
        until_new: bool = False,
    ) -> bool:
        known = self._survey.size
        deadline = monotonic() + most_s
        for address in addresses:
            if monotonic() > deadline or (until_new and self._survey.size > known):
                break
            self._survey.explore(address, sizes, deadline)
            if monotonic() - self._told_at_s > _PROGRESS_EVERY_S:
                self._told_at_s = monotonic()
                self._progress(
                    msg(
                        "Trying address {address}; {count} registers so far",
                        address=address,
                        count=self._survey.size,
                    )
                )
        if grew := self._survey.size > known:
            self._progress(msg("{count} registers can be read", count=self._survey.size))
        return grew

    def search_further(self) -> bool:
        """Each new block is looked at before the search goes on."""
        if shifted := self._shifted.intersection(self._survey.spans):
            self._usable.clear()
            self._shifted.clear()
            for span in shifted:
                self._survey.read_singly(span)
            return True
        while self._further:
            left_s = _FURTHER_SEARCH_S - self._searched_s
            started_s = monotonic()
            grew = self._explore(self._further[0](), (1, 2), left_s, until_new=True)
            self._searched_s += monotonic() - started_s
            if grew:
                self._survey.join_spans()
                return True
            del self._further[0]
        return False

    def read(self) -> tuple[list[Register], Floats]:
        readings = []
        for number in range(_READINGS):
            sleep(self._between_readings_s if number else 0)
            readings.append(self._read_all())
        self._readings = [r for r in self._readings if r.keys() == readings[0].keys()] + readings
        return decode(readings)

    def _read_all(self) -> Words:
        """A register that goes unread would drop out, and leave its rival to win."""
        words: Words = {}
        for span in self._survey.spans:
            data = self._fetch(span) or self._fetch(span)
            if data is None:
                raise OrsatError(
                    msg(
                        "{span} could be read before, and now cannot; check the "
                        "wiring and try again",
                        span=span,
                    )
                )
            words |= words_of(span, data)
        return words

    def narrow(self, found: Mapping[str, list[Match]]) -> dict[str, list[Match]]:
        """Also without the places that a profile could not read, since it reads them alone."""
        while True:
            kept = narrow(found, self._readings)
            few = (m.place for ms in kept.values() if len(ms) <= _MOST_TRIED_ALONE for m in ms)
            unusable = {place for place in few if not self._is_usable(cast(Register, place).span)}
            if not unusable:
                return kept
            found = {q: [m for m in ms if m.place not in unusable] for q, ms in found.items()}

    def _is_usable(self, span: Span) -> bool:
        if span not in self._usable:
            alone = self._fetch(span) or self._fetch(span)
            block = self._survey.span_with(span.table, span.address)
            self._usable[span] = alone is not None and not self._is_shifted(span, alone, block)
            if not self._usable[span] and self._closes_up(block):
                self._shifted.add(block)
        return self._usable[span]

    def _closes_up(self, block: Span) -> bool:
        """Whether it gives single registers, so that only a hole explains a refusal or a shift."""
        return block.size > 1 and self._fetch(block._replace(size=1)) is not None

    def _is_shifted(self, span: Span, alone: bytes, block: Span) -> bool:
        """Whether it steadily holds one number when read alone, and another in its block."""
        words = words_of(span, alone)
        before = {key: self._readings[-1][key] for key in words}
        for _ in range(_READINGS):
            if words == before or self._fetch(span) != alone:
                return False
            if (data := self._fetch(block)) is None or any(
                before.get(key, word) != word for key, word in words_of(block, data).items()
            ):
                return False
        return True

    def are_alike(self, one: Register, other: Register) -> bool:
        return one.is_like(other)

    def count_numbers(self) -> int:
        return len(set(self._readings[-1].values()) - {0})

    def profile_keys(
        self, places: Mapping[str, Register]
    ) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
        own: dict[str, Any] = {"protocol": "modbus"}
        wanted = [place.span for place in places.values()]
        longest = max(span.size for span in self._survey.spans)
        if longest < sum(span.size for span in wanted):
            own["max_count"] = longest  # the unit took no longer read
        return own, {name: place.channel_keys() for name, place in places.items()}
