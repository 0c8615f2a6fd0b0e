"""The one path from samples to readings: live polls, files and recomputation all take it."""

from collections.abc import Mapping
from functools import lru_cache
from math import isnan, nan

import numpy as np
from numpy.typing import NDArray

from ..arrays import BLOCK_ROWS, Floats, Mask, Values
from ..errors import OrsatError, did_you_mean
from ..fuels.fuel import Fuel
from ..messages import msg
from . import doubts, remarks
from .boiler import Boiler, Settings
from .channel_notes import channel_states, over_range
from .figures import METHOD, derived_figures
from .fuel_choice import FuelChoice, choose_fuels
from .past import RecentPast, Repeats
from .reading import GASES, UNBURNT, Columns, Context, FlueGasSolver, Setup
from .records import Readings, Samples, State
from .remarks import Defaults, Masks

_STATE_REASONS = {
    "warming": msg("the instrument is warming up"),
    "calibrating": msg("the instrument is calibrating"),
    "fault": msg("the instrument reports a fault"),
}
_USED = {"o2_pct", "fuel_number", *doubts.OUT_OF_RANGE}  # the quantities that the analysis reads
_Rows = slice | NDArray[np.intp]


def derive(
    samples: Samples,
    boilers: Mapping[str, Boiler],
    past: RecentPast | None = None,
    switches: Mapping[str, str] | None = None,
) -> Readings:
    """Each sample with its status and derived figures. `samples` is not altered.

    A row uses its own values, then those it borrowed, then its boiler's defaults. A quantity that
    no row could give may be absent from `derived`. `past` carries held and frozen values from one
    block of a stream to the next. `switches` has the fuel that an operator chose, by boiler.
    """
    try:
        owners = list(map(boilers.__getitem__, samples.boiler))
    except KeyError as error:
        name = error.args[0]
        raise OrsatError(
            msg("unknown boiler '{name}'{hint}", name=name, hint=did_you_mean(name, boilers))
        ) from None
    size = len(owners)
    if not size:
        return Readings(samples, [], [], [], [], [], {})
    loans = _Loans(samples)
    with np.errstate(all="ignore"):
        if choice := choose_fuels(samples, owners, loans.columns, switches or {}):
            owners = choice.boilers
        repeats = (past or RecentPast()).follow(samples, loans.columns)
        context = _context(samples, loans, repeats, choice)
        masks, derived = _evaluate(samples, owners, loans.columns, context)
    if choice and not np.isnan(choice.other_pct).all():
        derived["other_fuel_pct"] = choice.other_pct
    keys = zip(*masks.tolist(), strict=True)
    words = [owner.wording[key] for owner, key in zip(owners, keys, strict=True)]
    status, reason, assumed = map(list, zip(*words, strict=True))
    fuels = choice.names if choice else [owner.fuel.name for owner in owners]
    readings = Readings(samples, status, reason, assumed, fuels, [METHOD] * size, derived)
    for row, borrowed in loans.by_row.items():
        if status[row] == "ok" and not masks[1, row] & remarks.NO_ANALYSIS:
            assumed[row] = _with_loans(assumed[row], borrowed)
    _apply_instrument_reports(readings)
    return readings


def _context(
    samples: Samples, loans: "_Loans", repeats: Repeats, choice: FuelChoice | None
) -> Context:
    context = Context(loans.other_basis, repeats.doubts, {}, repeats.long_unchanged)
    if notes := {n for n in set(samples.note) if not UNBURNT.keys().isdisjoint(over_range(n))}:
        marks = np.array([note in notes for note in samples.note])
        context = context._replace(unburnt_over_range=marks)
    if choice is None:
        return context
    return context._replace(
        doubts={**repeats.doubts, doubts.UNKNOWN_FUEL: choice.unknown},
        remarks={remarks.OWN_FUEL: choice.told, remarks.FIRST_FUEL: choice.untold},
    )


def _context_of(context: Context, rows: _Rows) -> Context:
    parts: list[Values] = [
        {key: marks[rows] for key, marks in part.items()}
        if isinstance(part, dict)
        else _rows_of(part, rows)
        for part in context
    ]
    return Context(*parts)


class _Loans:
    """The measured columns, with gaps filled by borrowed values."""

    def __init__(self, samples: Samples) -> None:
        self.columns = dict(samples.measured)
        self.other_basis: dict[str, Mask] = {}
        self.by_row: dict[int, tuple[tuple[str, str], ...]] = {}  # (quantity, lender)
        if any(samples.borrowed):
            self._fill(samples)

    def _fill(self, samples: Samples) -> None:
        size = len(samples)
        has_gas = np.zeros(size, dtype=bool)
        for name in samples.measured.keys() & {*GASES, "air_ratio_measured"}:
            has_gas |= ~np.isnan(samples.measured[name])
        offers = [(row, offer) for row, offer in enumerate(samples.borrowed) if offer]
        for name in sorted({name for _, offer in offers for name in offer} & _USED):
            own = samples.measured.get(name)
            values = np.full(size, nan) if own is None else own.copy()
            # A sample with no gas of its own must not pass for a second analysis of the flue.
            lacking = (np.isnan(values) & (has_gas | (name not in GASES))).tolist()
            other_basis = np.zeros(size, dtype=bool)
            for row, offer in offers:
                if lacking[row] and (loan := offer.get(name)) and not isnan(loan.value):
                    values[row] = loan.value
                    self.by_row[row] = (*self.by_row.get(row, ()), (name, loan.analyzer))
                    if name in GASES and loan.basis != samples.basis[row]:
                        other_basis[row] = True
                        self.other_basis[name] = other_basis
            self.columns[name] = values


@lru_cache(maxsize=4096)
def _with_loans(assumed: str, borrowed: tuple[tuple[str, str], ...]) -> str:
    by_lender: dict[str, list[str]] = {}
    for name, lender in borrowed:
        by_lender.setdefault(lender, []).append(name)
    loans = [
        msg("{names} from {lender}", names=", ".join(names), lender=lender)
        for lender, names in by_lender.items()
    ]
    return "; ".join(filter(None, [*loans, assumed]))


def _evaluate(
    samples: Samples, owners: list[Boiler], columns: dict[str, Floats], context: Context
) -> tuple[Masks, dict[str, Floats]]:
    size = len(owners)
    masks = np.zeros((2, size), dtype=np.int64)
    derived: dict[str, Floats] = {}
    wet_rows = samples.basis.count("wet")
    wet: Values = np.bool_(wet_rows)
    if 0 < wet_rows < size:
        wet = np.array([basis == "wet" for basis in samples.basis])
    parameters = _parameters(owners)
    for fuel, rows, count in _blocks(owners):
        defaults, settings = owners[0].defaults, owners[0].settings
        if parameters is not None:
            figures, split = parameters[:, rows], len(defaults)
            defaults, settings = Defaults(*figures[:split]), Settings(*figures[split:])
        taken = 0 if size == 1 else rows  # numbers are much quicker than arrays of one
        reading = FlueGasSolver(
            Setup(fuel, defaults, settings),
            count,
            {name: values[taken] for name, values in columns.items() if name in _USED},
            _rows_of(wet, rows),
            context if count == size else _context_of(context, rows),
        )
        reading.remarks.note_empty_rows(own[rows] for own in samples.measured.values())
        _store(derived, derived_figures(reading), rows, size)
        masks[:, rows] = reading.remarks.masks
    return masks, derived


def _store(derived: dict[str, Floats], figures: Columns, rows: _Rows, size: int) -> None:
    for name, values in figures.items():
        if name in derived:
            derived[name][rows] = values
        elif isinstance(values, np.ndarray) and values.shape == (size,):
            derived[name] = values
        elif size == 1:
            derived[name] = np.array([values], dtype=np.float64)
        else:
            derived[name] = np.full(size, nan)
            derived[name][rows] = values


def _rows_of(values: Values, rows: _Rows) -> Values:
    return values[rows] if isinstance(values, np.ndarray) else values


def _parameters(owners: list[Boiler]) -> Floats | None:
    """A row for each default and then each setting. None when the boilers all agree."""
    packed = [owner.packed for owner in owners]
    if packed.count(packed[0]) == len(packed):
        return None
    return np.frombuffer(b"".join(packed)).reshape(len(owners), -1).T


def _blocks(owners: list[Boiler]) -> list[tuple[Fuel, _Rows, int]]:
    """Each fuel with its rows and their number, at most BLOCK_ROWS at a time."""
    size = len(owners)
    fuels = [owner.gasified_fuel for owner in owners]
    by_identity = {id(fuel): fuel for fuel in fuels}  # comparing fuels is too slow for every row
    if len(by_identity) == 1:
        starts = range(0, size, BLOCK_ROWS)
        return [(fuels[0], slice(i, i + BLOCK_ROWS), min(BLOCK_ROWS, size - i)) for i in starts]
    numbers: dict[Fuel, int] = {}
    number = {key: numbers.setdefault(fuel, len(numbers)) for key, fuel in by_identity.items()}
    of_row = np.array([number[id(fuel)] for fuel in fuels])
    blocks: list[tuple[Fuel, _Rows, int]] = []
    for fuel, own_number in numbers.items():
        rows = np.flatnonzero(of_row == own_number)
        parts = (rows[start : start + BLOCK_ROWS] for start in range(0, len(rows), BLOCK_ROWS))
        blocks += [(fuel, part, len(part)) for part in parts]
    return blocks


def _apply_instrument_reports(readings: Readings) -> None:
    """An instrument's own state overrides the analysis, and its note leads the reason."""
    samples = readings.samples
    states: list[State] = samples.state
    if notes := {note for note in set(samples.note) if "o2_pct" in channel_states(note)}:
        states = [
            channel_states(note)["o2_pct"] if state == "ok" and note in notes else state
            for state, note in zip(states, samples.note, strict=True)
        ]
    if states.count("ok") < len(samples):
        rows = [row for row, state in enumerate(states) if state != "ok"]
        for row in rows:
            readings.status[row] = states[row]
            readings.reason[row] = "" if samples.note[row] else f"{_STATE_REASONS[states[row]]}"
            readings.assumed[row] = ""
        index = np.array(rows)
        for values in readings.derived.values():
            values[index] = nan
    if any(samples.note):
        readings.reason[:] = [
            f"{note}; {reason}" if note and reason else note or reason
            for note, reason in zip(samples.note, readings.reason, strict=True)
        ]
