"""Of the ways of reading one register that all fit the display, which is meant."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import cast

from ....analysis.quantities import MEASURED
from .low_words import has_a_low_word, has_own_low_word
from .places import Match
from .register_places import Register
from .register_survey import Words

Found = dict[str, list[Match]]

# What an instrument for boilers must be able to show. A type too small for it is not the maker's.
_USUAL_LARGEST = {"%": 20.0, "ppm": 500.0, "°C": 60.0, "Pa": 100.0}
_LARGEST = {"flue_temp_c": 300.0, "co_ppm": 2000.0}


def narrow(found: Mapping[str, list[Match]], readings: Sequence[Words]) -> Found:
    """Ways that the evidence cannot tell apart all stay, so that another look is asked for."""
    kept = _with_or_without_points(_without_halves(dict(found)))
    kept = {quantity: _without_mirrors(matches) for quantity, matches in kept.items()}
    kept = _float_orders(_preferring(kept, lambda m: has_own_low_word(m, _at(m), readings)))
    return _integer_types(_without_halves(kept))


def _without_halves(found: Found) -> Found:
    """Half of a float that shows a value is no integer, whatever it happens to fit."""
    ways = defaultdict(list)
    for quantity, matches in found.items():
        for match in matches:
            if match.close and _is_float(match) and not match.scaling.keys:
                ways[quantity, match.place.home].append({*_at(match).registers})
    halves = {register for each in ways.values() for register in set.intersection(*each)}
    return {
        quantity: [m for m in matches if _is_float(m) or m.place.home not in halves]
        for quantity, matches in found.items()
    }


def _float_orders(found: Found) -> Found:
    """A float is nearly right with any low word, so the wrong neighbour fits too."""
    found = _without_overlaps(_preferring(found, lambda m: m.exact and has_a_low_word(m)))
    only_floats = {q: ms for q, ms in found.items() if ms and all(map(_is_float, ms))}
    # A maker keeps to one word order. One who mixes floats with integers may not.
    is_mixed = any(ms and not any(map(_is_float, ms)) for ms in found.values())
    looks = [len(ms[0].raw) for ms in only_floats.values()]
    is_telling = not is_mixed and max(looks, default=0) > 2
    shared = _shared_orders(only_floats.values()) if is_telling else set()
    has_drifted = any(ms and not any(m.close for m in ms) for ms in found.values())
    if not has_drifted and (sum(looks) > 1 or any(m.exact for q in only_floats for m in found[q])):
        # Where every value stands still, a way that flickers has a restless neighbour.
        is_still = max(looks) > 2 and all(
            any(m.close and not m.moves for m in ms) for ms in found.values()
        )
        near = _preferring(found, lambda m: m.distance <= 1 if is_still else m.close or m.moves)
        agreed = _shared_orders(near[q] for q in only_floats)
        if shared and not agreed:
            return found
        found, shared = near, shared & agreed
    return _without_overlaps(_preferring(found, lambda m: _at(m).order in shared))


def _preferring(found: Found, is_good: Callable[[Match], bool]) -> Found:
    """Where one way of reading a float is good, without its other ways."""
    kept = {}
    for quantity, matches in found.items():
        good = [_is_float(match) and is_good(match) for match in matches]
        homes = {(m.place.home, m.scaling) for m, ok in zip(matches, good, strict=True) if ok}
        kept[quantity] = [
            m
            for m, ok in zip(matches, good, strict=True)
            if ok or not _is_float(m) or (m.place.home, m.scaling) not in homes
        ]
    return kept


def _shared_orders(lists: Iterable[list[Match]]) -> set[str]:
    orders: list[set[str]] = [{_at(match).order for match in matches} for matches in lists]
    return set.intersection(*orders) if orders else set()


def _without_overlaps(found: Found) -> Found:
    """A register that is surely part of one value is not the low word of another."""
    before = None
    while _count(found) != _count(before or {}):
        before = found
        for quantity, matches in found.items():
            sure: list[set[Hashable]] = [
                {*_at(m).registers} if _is_float(m) else {m.place.home}
                for m in matches
                if m.close or m.moves or len(m.raw) > 1
            ]
            if sure and len(sure) == len(matches) and (taken := set.intersection(*sure)):
                others = _preferring(found, lambda m: taken.isdisjoint(_at(m).registers))
                found = others | {quantity: found[quantity]}
    return found


def _count(found: Found) -> int:
    return sum(map(len, found.values()))


def _integer_types(found: Found) -> Found:
    """Beside a zero, a 16-bit number also reads as a 32-bit one, and most have no sign to show."""
    integers = [ms for ms in found.values() if ms and not any(map(_is_float, ms))]
    wide = [[m for m in matches if _at(m).size > 1] for matches in integers]
    is_surely_wide = any(len(some) == len(all_) for some, all_ in zip(wide, integers, strict=True))
    shared = _shared_orders(wide)
    kept = {}
    for quantity, matches in found.items():
        groups = defaultdict(list)
        for match in matches:
            if not _is_float(match):
                groups[match.place.home, match.scaling].append(match)
        kept[quantity] = [*filter(_is_float, matches)]
        for ways in groups.values():
            kept[quantity] += _integer_ways(quantity, ways, shared, is_surely_wide)
    return kept


def _integer_ways(
    quantity: str, ways: list[Match], shared: set[str], others_are_wide: bool
) -> list[Match]:
    wide = [way for way in ways if _at(way).size > 1]
    small = {_at(way).type: way for way in ways if _at(way).size == 1}
    like_others = [way for way in wide if _at(way).order in shared]
    scaling = ways[0].scaling
    largest = _LARGEST.get(quantity) or _USUAL_LARGEST.get(MEASURED[quantity].unit, 0.0)
    largest_raw = abs((largest - scaling.shift) / scaling.gain)
    if (wide and (not small or largest_raw > 0xFFFF)) or (
        others_are_wide and len(like_others) == 1
    ):
        return like_others or wide
    # With a sign, a very high CO would turn negative and raise no alarm.
    unsigned = quantity.endswith("co_ppm") or largest_raw > 0x7FFF
    return [small.get("uint16" if unsigned else "int16") or next(iter(small.values()))]


def _with_or_without_points(found: Mapping[str, list[Match]]) -> dict[str, list[Match]]:
    """A small number beside one value may be chance. Beside every value, it places the point."""
    fixed = {name: [m for m in matches if not _at(m).point] for name, matches in found.items()}
    for point in ("decimals", "exponent"):
        placed = {
            name: [m for m in matches if _is_placed(m, point)] for name, matches in found.items()
        }
        homes = {match.place.home for matches in placed.values() for match in matches}
        telling = any(
            m.place.home in homes and m.scaling.gain < 1 for ms in fixed.values() for m in ms
        )
        it_moved = not all(fixed.values())
        if all(placed.values()) and (it_moved or (telling and len(found) > 1)):
            return {
                name: placed[name] + [m for m in fixed[name] if m.place.home not in homes]
                for name in found
            }
    return fixed


def _is_placed(match: Match, point: str) -> bool:
    """With no further scale, but for that from % to ppm."""
    return _at(match).point == point and dict(match.scaling.keys).get("scale", 1) in (1, 1e4)


def _without_mirrors(matches: list[Match]) -> list[Match]:
    """Many units serve one set of registers as both tables."""
    holding = {(_at(m)[1:], m.scaling) for m in matches if _at(m).table == "holding"}
    return [
        m for m in matches if _at(m).table == "holding" or (_at(m)[1:], m.scaling) not in holding
    ]


def _at(match: Match) -> Register:
    return cast(Register, match.place)


def _is_float(match: Match) -> bool:
    return not match.place.step
