"""Which places hold a quantity's displayed values, and whether that is proof enough."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf, log

import numpy as np

from ....analysis.arrays import Floats
from ..display import Shown
from .places import Look, Match, Place
from .scalings import HALF_DEGREES, Scaling, loop_scalings, usual_scalings

_NOISE_REACH = 2.0  # a few readings show only part of the range that a noisy value covers
_WIDEST_NOISE = 4.0  # in drifts
_REACH = 1 + _WIDEST_NOISE * (1 + _NOISE_REACH)  # in drifts; nothing further off can fit
_MOST_CHANCE = 0.02  # of a coincidence, for one look to be enough


def find_matches(quantity: str, places: Sequence[Place], looks: Sequence[Look]) -> list[Match]:
    """Every place that may be the quantity. It is generous, so that the true one is among them."""
    looks = [look for look in looks if quantity in look.display]
    shown = [look.display[quantity] for look in looks]
    plain = _matching(places, looks, shown, usual_scalings(quantity))
    if any(match.close or match.moves or changes(shown) > 1 for match in plain):
        return plain
    # So many ranges are possible that one of them fits almost any number, until the value changes.
    loops = _matching(places, looks, shown, loop_scalings(quantity))
    followed = {match.place.home for match in plain if changes(shown)}
    return plain + [match for match in loops if match.close and match.place.home not in followed]


def _matching(
    places: Sequence[Place], looks: Sequence[Look], shown: Sequence[Shown], scalings: list[Scaling]
) -> list[Match]:
    ends = [(look.raw.min(axis=1), look.raw.max(axis=1)) for look in looks]
    by_value = np.argsort(ends[0][0])
    ordered = ends[0][0][by_value]
    found = []
    for scaling in scalings:
        size = abs(scaling.gain)
        first, reach = (
            (shown[0].value - scaling.shift) / scaling.gain,
            _REACH * shown[0].drift / size,
        )
        rows = by_value[slice(*np.searchsorted(ordered, [first - reach, first + reach]))]
        if not len(rows):
            continue
        steps = np.array([places[row].step for row in rows])
        error, off = np.zeros(len(rows)), np.zeros(len(rows))
        for (low, high), one in zip(ends, shown, strict=True):
            if not len(rows):
                break
            wanted = (one.value - scaling.shift) / scaling.gain
            miss = size * np.maximum(np.maximum(low[rows] - wanted, wanted - high[rows]), 0)
            # Numbers that are far apart are no noise of one value.
            spread = size * (high[rows] - low[rows])
            noise = _NOISE_REACH * spread
            grain = size * steps
            fits = (
                (miss <= one.drift + noise)
                & (spread <= _WIDEST_NOISE * one.drift)
                & (grain <= 10 * one.rounding)
            )
            explained = one.rounding + noise + np.where(grain > one.rounding * 1.01, grain / 2, 0)
            rows, off = rows[fits], np.maximum(off, (miss + spread) / one.rounding)[fits]
            error, steps = np.maximum(error, miss / explained * (1 + 1e-6))[fits], steps[fits]
        for row, worst, furthest in zip(rows, error, off, strict=True):
            raw = [look.raw[row] for look in looks]
            if _follows(raw, shown) and (places[row].step or scaling != HALF_DEGREES):
                means = [each.mean() * scaling.gain + scaling.shift for each in raw]
                offsets = [(m - one.value) / one.step for m, one in zip(means, shown, strict=True)]
                found.append(
                    Match(places[row], scaling, raw, float(worst), offsets, bool(furthest < 1e-3))
                )
    return found


def _follows(raw: Sequence[Floats], shown: Sequence[Shown]) -> bool:
    """A number that stood still while the display moved is not what it shows."""
    still = np.ptp(np.concatenate(raw)) == 0
    return not (still and np.ptp([one.value for one in shown]) > 3 * shown[0].rounding)


def changes(shown: Sequence[Shown]) -> int:
    """How often the display changed by more than a drift could explain."""
    return sum(abs(b.value - a.value) > max(a.drift, b.drift) for a, b in pairwise(shown))


def leading(matches: list[Match], shown: Sequence[Shown]) -> list[Match]:
    """Without the matches that only the allowance for drift lets in, where others need none."""
    close = [match for match in matches if match.close]
    if not close:
        return matches
    homes = {match.place.home for match in close}
    kinds = {(match.place.encoding, match.scaling) for match in close}
    if not any(match.exact for match in close):
        plain = {match.scaling for match in matches if match.scaling.is_plain}
        kinds |= {(match.place.encoding, scaling) for match in close for scaling in plain}
    # The close one may be the set point, and the true value a little way off and written alike.
    rivals = [
        match
        for match in matches
        if not match.close
        and (match.moves or match.place.home not in homes)
        and (match.moves or (match.place.encoding, match.scaling) in kinds or changes(shown))
    ]
    floats = {(match.place.home, match.scaling) for match in close if not match.place.step}
    in_other_units = {match.place for match in close if not match.scaling.is_plain}
    # Which word order and which unit is meant is settled later.
    variants = [
        m
        for m in matches
        if not (m.close or m.moves)
        and (
            (m.place.home, m.scaling) in floats
            or (m.scaling.is_plain and m.place in in_other_units)
        )
    ]
    return close + rivals + variants


def likeliest_unit(matches: list[Match], shown: Sequence[Shown]) -> list[Match]:
    """Tenths of mmH2O are within 2 % of pascals, so both may fit.

    One must be clearly nearer, or be the plain unit and as near as rounding explains.
    """
    if len({match.place.home for match in matches}) > 1 or not changes(shown):
        return matches
    distances = {
        match.scaling: match.mean_distance
        for match in sorted(matches, key=lambda m: -m.mean_distance)
    }
    for scaling, distance in distances.items():
        rival = min((far for other, far in distances.items() if other != scaling), default=inf)
        if distance <= max(1, rival / 1.5) if scaling.is_plain else rival > max(2, 2.5 * distance):
            return [match for match in matches if match.scaling == scaling]
    return matches


def best_copy(matches: list[Match], shown: Sequence[Shown]) -> list[Match]:
    """Of places that have all followed the display up and down, the one to use."""
    if not matches or changes(shown) < 2 or not all(match.went_both_ways for match in matches):
        return matches
    nearest = min(match.mean_distance for match in matches)
    best = min(
        matches,
        key=lambda m: (
            m.mean_distance > 2 * nearest + 0.5,
            not m.moves,
            not m.close,
            not m.scaling.is_plain,
            m.place.step * abs(m.scaling.gain),
        ),
    )
    return [match for match in matches if match.place.home == best.place.home]


def is_proof(match: Match, shown: Sequence[Shown], numbers: int, has_like: bool) -> bool:
    """Whether the only match could hardly be a coincidence among that many `numbers`.

    `has_like` says that another quantity was found close by, written in the same way.
    """
    if match.scaling.is_loop:
        return changes(shown) >= 2 or (changes(shown) == 1 and has_like)
    if changes(shown):
        return match.close or match.moves or changes(shown) > 1
    one = max(shown, key=lambda each: abs(each.value))
    if not match.close or abs(one.value) < 5 * one.step:
        return False
    if has_like or (not match.place.step and not match.scaling.keys):
        return True  # other data seldom reads as a float of everyday size
    window = match.place.step * abs(match.scaling.gain) if match.exact else 2 * one.rounding
    return numbers * window / abs(one.value) / log(10) <= _MOST_CHANCE
