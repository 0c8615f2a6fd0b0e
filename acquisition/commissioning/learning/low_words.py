"""Whether a register beside a float's high word can be its low word."""

from collections.abc import Sequence

import numpy as np

from .places import Match
from .register_places import Register
from .register_survey import Words

_MOST_CHANCE = 1e-4
_EVERYDAY_HIGH_WORDS = range(0x3C00, 0x47C0)  # about 0.01 to 100 000, without the sign


def has_a_low_word(match: Match) -> bool:
    return bool((_bits(match) & 0xFFFF).any())


def has_own_low_word(match: Match, place: Register, readings: Sequence[Words]) -> bool:
    """Its own jumps whenever the high one changes, unless the numbers are as round as 137.5."""
    if place.type != "float32" or not (np.concatenate(match.raw) % 0.25).any():
        return True
    high, low = np.divmod(_bits(match), 2**16)
    if not (low.any() or match.exact):
        return False
    if all(np.float32(f"{raw[0]:.5g}") == np.float32(raw[0]) for raw in match.raw):
        return True
    # Few looks cannot tell a neighbouring float from an integer of about 17 000.
    is_taken = len(match.raw) > 2 and _is_another_floats(place, readings)
    return _jumps_with(low, high) and not is_taken and not _is_restless(low, high, len(match.raw))


def _bits(match: Match) -> np.ndarray:
    return np.concatenate(match.raw).astype(np.float32).view(np.uint32).astype(int)


def _jumps_with(low: np.ndarray, high: np.ndarray) -> bool:
    """A counter or a small integer keeps to a narrow part of what a word can hold."""
    count = len(set(high))
    chance = count * (np.ptp(low) / 2**16) ** (count - 1)
    stood_still = ((np.diff(high) != 0) & (np.diff(low) == 0)).any()
    return bool(chance > _MOST_CHANCE and not stood_still)


def _is_restless(low: np.ndarray, high: np.ndarray, looks: int) -> bool:
    """Noise that swept so much of the low word would at times carry into the high one."""
    low_spread, high_spread = (np.ptp(words.reshape(looks, -1), axis=1) for words in (low, high))
    return bool(looks > 2 and (low_spread > 0.4 * 2**16).all() and not high_spread.any())


def _is_another_floats(place: Register, readings: Sequence[Words]) -> bool:
    """Follow a row of live floats to its end, where the last has only one word to pair with."""
    table, home = place.home
    away = 1 if home == place.address else -1

    def words(address: int) -> np.ndarray | None:
        if (table, address) not in readings[0]:
            return None
        sent = np.array([reading[table, address] for reading in readings], np.uint16)
        return (sent.byteswap() if place.order in ("BADC", "DCBA") else sent).astype(int)

    address = home + 2 * away
    while (high := words(address)) is not None and _is_a_live_high_word(high):
        if (beyond := words(address + away)) is None:
            return True
        if not _jumps_with(beyond, high):
            is_round = not ((high << 16).astype(np.uint32).view(np.float32) % 0.25).any()
            return bool(beyond.any() or not is_round)
        address += 2 * away
    return False


def _is_a_live_high_word(words: np.ndarray) -> bool:
    different = set(words.tolist())
    is_everyday = all(word & 0x7FFF in _EVERYDAY_HIGH_WORDS for word in different)
    return is_everyday and len(different) > 1
