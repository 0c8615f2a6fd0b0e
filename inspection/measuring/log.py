"""One analyzer's readings as columns in time order, whatever they came from."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from math import inf

import numpy as np
from numpy.typing import NDArray

from ...analysis.arrays import Floats
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.quantities import MEASURED, QUANTITIES
from ...analysis.readings.channel_notes import over_range
from ...analysis.readings.doubts import Doubt, doubts_in
from ...analysis.readings.records import Basis, Readings
from ..records.record import Clock

MAX_ROWS = 2_000_000
# Derived figures that choosing a stretch needs, and the least that CO above its range can be.
_FOLLOWED = (
    *("o2_dry_pct", "co_air_free_ppm", "nox_mg_nm3", "so2_mg_nm3", "flue_loss_pct"),
    "co_at_least_ppm",
)

Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]
Lenders = dict[str, tuple[str, Basis]]


@dataclass(frozen=True)
class TimeSeries:
    time_ms: NDArray[np.int64]
    clock: Clock  # with none, the rows are taken to be a second apart
    basis: Basis
    status: NDArray[np.str_]
    columns: dict[str, Floats]  # impossible values are NaN
    lenders: Lenders  # for the columns that another analyzer measured
    reason: NDArray[np.object_]
    fuel: NDArray[np.object_]

    def column(self, name: str) -> Floats:
        return self.columns[name] if name in self.columns else np.full(len(self.time_ms), np.nan)

    def usual_doubts(self, rows: Rows | Mask) -> list[Doubt]:
        """Those of at least half of these rows."""
        reasons = Counter(self.reason[rows].tolist())
        counts = Counter[Doubt]()
        for reason, count in reasons.items():
            counts.update(dict.fromkeys(doubts_in(reason), count))
        return [doubt for doubt, count in counts.items() if 2 * count >= reasons.total()]

    @cached_property
    def cadence_s(self) -> float:
        steps = np.diff(self.time_ms)
        if not steps.any():
            return 1.0
        return float(np.median(steps[steps > 0])) / 1000

    @cached_property
    def firing(self) -> Rows:
        """The rows worth averaging."""
        ok = self.status == "ok"
        with_air = ok & np.isfinite(self.column("o2_dry_pct"))
        return np.flatnonzero(with_air if with_air.any() else ok)


def collect(
    blocks: Iterable[Readings],
    clock: Clock = "dated",
    since_ms: int | None = None,
    until_ms: int | None = None,
) -> TimeSeries:
    """Raises `OrsatError` past `MAX_ROWS`, and for rows that mix the two bases."""
    times, statuses = [np.empty(0, np.int64)], [np.empty(0, np.str_)]
    parts: list[dict[str, Floats]] = [{}]
    fuels, reasons = [np.empty(0, object)], [np.empty(0, object)]
    bases: set[Basis] = set()
    lenders: Lenders = {}
    for block in blocks:
        time_ms = block.samples.time_ms
        kept = (time_ms >= (-inf if since_ms is None else since_ms)) & (
            time_ms < (inf if until_ms is None else until_ms)
        )
        times.append(time_ms[kept])
        statuses.append(np.array(block.status, dtype=np.str_)[kept])
        fuels.append(np.array(block.fuel, dtype=object)[kept])
        reasons.append(np.array(block.reason, dtype=object)[kept])
        bases.update(compress(block.samples.basis, kept))
        columns = ((name, column[kept]) for name, column in _columns(block, lenders).items())
        parts.append({name: column for name, column in columns if np.isfinite(column).any()})
        if sum(map(len, times)) > MAX_ROWS:
            raise OrsatError(
                msg(
                    "more than {max_rows:,} rows; choose a period with --since and --until",
                    max_rows=MAX_ROWS,
                )
            )
    if len(bases) > 1:
        raise OrsatError(
            msg("the readings mix dry and wet gas; an inspection takes one analyzer's")
        )
    time_ms = np.concatenate(times)
    if clock == "none":
        time_ms = np.arange(len(time_ms), dtype=np.int64) * 1000
    order = np.argsort(time_ms, kind="stable")

    def whole(key: str) -> Floats:
        pieces = (p.get(key, np.full(len(t), np.nan)) for t, p in zip(times, parts, strict=True))
        return np.concatenate(list(pieces))[order]

    present: set[str] = set().union(*parts)
    lenders = {name: lender for name, lender in lenders.items() if name not in present}
    keys = {name: f"lent {name}" if name in lenders else name for name in (*MEASURED, *_FOLLOWED)}
    joined = {name: _plausible(name, whole(key)) for name, key in keys.items() if key in present}
    basis = bases.pop() if bases else "dry"
    status = np.concatenate(statuses)[order]
    reason, fuel = np.concatenate(reasons)[order], np.concatenate(fuels)[order]
    return TimeSeries(_spread(time_ms[order]), clock, basis, status, joined, lenders, reason, fuel)


def _spread(time_ms: NDArray[np.int64]) -> NDArray[np.int64]:
    """Rows that share a time, as in a log stamped to the minute, are spaced over its step."""
    stamps, firsts, counts = np.unique(time_ms, return_index=True, return_counts=True)
    if len(stamps) == len(time_ms):
        return time_ms
    resolution_ms = 1000 if (stamps % 60_000).any() else 60_000
    steps_ms = np.minimum(np.diff(stamps, append=stamps[-1] + resolution_ms), resolution_ms)
    place = np.arange(len(time_ms)) - np.repeat(firsts, counts)
    spread: NDArray[np.int64] = time_ms + place * np.repeat(steps_ms, counts) // np.repeat(
        counts, counts
    )
    return spread


def _columns(block: Readings, lenders: Lenders) -> dict[str, Floats]:
    """Borrowed values get columns of their own, and their lenders are noted."""
    columns = block.samples.measured | {
        n: block.derived[n] for n in _FOLLOWED if n in block.derived
    }
    if any(block.samples.note):
        bounds = [over_range(note).get("co_ppm", np.nan) for note in block.samples.note]
        columns["co_at_least_ppm"] = np.array(bounds)
    for row, borrowed in enumerate(block.samples.borrowed):
        for name, loan in (borrowed or {}).items():
            lender_basis = lenders.setdefault(name, (loan.analyzer, loan.basis))[1]
            if lender_basis == loan.basis or not QUANTITIES[name].on_basis:
                if f"lent {name}" not in columns:
                    columns[f"lent {name}"] = np.full(len(block), np.nan)
                columns[f"lent {name}"][row] = loan.value
    return columns


def _plausible(name: str, column: Floats) -> Floats:
    quantity = QUANTITIES.get(name, QUANTITIES["co_ppm"])
    return np.where((column >= quantity.low) & (column <= quantity.high), column, np.nan)
