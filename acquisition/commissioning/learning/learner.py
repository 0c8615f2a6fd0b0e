"""Look after look, until each quantity has one place that is beyond doubt."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from ....analysis.arrays import Floats
from ....analysis.messages import Message, joined, msg
from ..display import Display, Shown
from .matching import best_copy, changes, find_matches, is_proof, leading, likeliest_unit
from .places import Look, Match, Place

_PLACES_NAMED = 4


class UnknownInstrument(Protocol):
    """What can be read of an instrument whose profile is not known yet."""

    def read(self) -> tuple[Sequence[Place], Floats]:
        """Every place, with a few readings of each. The places change only by `search_further`."""

    def search_further(self) -> bool:
        """Whether there are new places."""

    def narrow(self, found: Mapping[str, list[Match]]) -> dict[str, list[Match]]:
        """Without the matches that are only another way of saying the same."""

    def are_alike(self, one: Any, other: Any) -> bool:
        """Whether two places look like neighbours in one list of values."""

    def count_numbers(self) -> int:
        """How many different numbers it holds: each is a chance of a coincidence."""

    def profile_keys(
        self, places: Mapping[str, Any]
    ) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
        """The profile's own keys, and those of each quantity's channel."""


class LookResult(NamedTuple):
    """`notes` has a line for each quantity, and then what to do next."""

    done: bool
    notes: list[Message]


class Learner:
    def __init__(self, instrument: UnknownInstrument) -> None:
        self._instrument = instrument
        self._places: Sequence[Place] = ()
        self._looks: list[Look] = []
        self._contradicted: dict[str, int] = {}  # the look from which a quantity starts afresh
        self.displays: list[Display] = []
        self.learnt: dict[str, Match] = {}

    def look(self, display: Display) -> LookResult:
        self.displays.append(display)
        self._places, raw = self._instrument.read()
        self._looks.append(Look(display, raw))
        found = self._match_all()
        lacking = [quantity for quantity, matches in found.items() if not matches]
        while lacking and self._instrument.search_further():
            self._places, raw = self._instrument.read()
            self._looks, self._contradicted = [Look(display, raw)], {}
            found = self._match_all()
            # At one look some range of 4-20 mA fits anything, so that does not end the search.
            lacking = [
                q for q in lacking if not any(m.close and not m.scaling.is_loop for m in found[q])
            ]
        for quantity in [name for name, matches in found.items() if not matches]:
            if len(self._shown(quantity)) > 1:  # a slip in one look must not spoil all the others
                self._contradicted[quantity] = len(self._looks) - 1
        found = self._match_all() if self._contradicted else found
        self.learnt = self._proven(found)
        notes = [self._note(quantity, matches) for quantity, matches in found.items()]
        if open_ := [quantity for quantity in found if quantity not in self.learnt]:
            notes.append(_advice(open_, len(self.displays)))
        return LookResult(not open_, notes)

    def _own_looks(self, quantity: str) -> list[Look]:
        looks = self._looks[self._contradicted.get(quantity, 0) :]
        return [look for look in looks if quantity in look.display]

    def _shown(self, quantity: str) -> list[Shown]:
        return [look.display[quantity] for look in self._own_looks(quantity)]

    def _match_all(self) -> dict[str, list[Match]]:
        found = {}
        for quantity in dict.fromkeys(name for display in self.displays for name in display):
            looks = self._own_looks(quantity)
            matches = find_matches(quantity, self._places, looks) if looks else []
            found[quantity] = leading(matches, self._shown(quantity))
        found = self._instrument.narrow(found)
        for name, matches in found.items():
            found[name] = likeliest_unit(best_copy(matches, self._shown(name)), self._shown(name))
        return self._instrument.narrow(found)

    def _proven(self, found: Mapping[str, list[Match]]) -> dict[str, Match]:
        single = {name: matches[0] for name, matches in found.items() if len(matches) == 1}
        users = Counter(match.place.home for match in single.values())
        proven = {}
        for name, match in single.items():
            shown = self._shown(name)
            alike = any(
                other.close and self._instrument.are_alike(match.place, other.place)
                for other in single.values()
            )
            if users[match.place.home] > 1 or (name in self._contradicted and not changes(shown)):
                continue
            if is_proof(match, shown, self._instrument.count_numbers(), alike):
                proven[name] = match
        return proven

    def _note(self, quantity: str, matches: Sequence[Match]) -> Message:
        places = list(dict.fromkeys(str(match.place) for match in matches))
        listed = joined([*places[:_PLACES_NAMED], *["…"] * (len(places) > _PLACES_NAMED)], ", ")
        if quantity in self.learnt:
            return msg("{quantity}: found at {place}", quantity=quantity, place=listed)
        if not matches:
            return msg(
                "{quantity}: nothing that the instrument sends fits; check the number and its unit",
                quantity=quantity,
            )
        if len(places) == 1:
            return msg(
                "{quantity}: {place} fits, but that is not yet certain",
                quantity=quantity,
                place=listed,
            )
        return msg(
            "{quantity}: {count} places fit: {places}",
            quantity=quantity,
            count=len(places),
            places=listed,
        )


def _advice(open_quantities: list[str], looks: int) -> Message:
    names = ", ".join(open_quantities)
    if looks == 1:
        return msg(
            "Another look is needed. Change {names} clearly (another load, or the probe in air), "
            "wait until the display is steady, and type what it shows.",
            names=names,
        )
    return msg(
        "Another look is needed. Change {names} the other way, since a minimum or a maximum "
        "follows in one direction, and type every digit that the display shows.",
        names=names,
    )
