"""Derive stored readings again. What was measured is never written to."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from sqlalchemy import Connection

from ...analysis.quantities import DERIVED, MEASURED
from ...analysis.readings.boiler import Boiler
from ...analysis.readings.derive import derive
from ...analysis.readings.fuel_choice import kept_fuels
from ...analysis.readings.past import LOOK_BACK_MS, RecentPast
from ...analysis.readings.records import Readings
from ..schema import readings
from ..sql.database import Database
from ..sql.statements import update_columns
from .queries import read_readings
from .rows import OF_READINGS, Columns, row_count, take, to_columns, to_readings, with_nulls
from .summarize import mark_stale, refresh_all_summaries

_RESULTS = (*OF_READINGS, *DERIVED)
_KEY = ("time_ms", "analyzer", "tiebreak")


class Recomputed(NamedTuple):
    readings: int
    changed: int
    unknown_boilers: set[str]  # their readings are left as they are


def recompute(
    database: Database,
    boilers: Mapping[str, Boiler],
    *,
    boiler: str | None = None,
    since_ms: int | None = None,
    until_ms: int | None = None,
) -> Iterator[Recomputed]:
    """Commit a block at a time, and give the running totals after each."""
    totals, past = Recomputed(0, 0, set()), RecentPast()

    def derived_again(block: Readings) -> tuple[Readings, Readings]:
        if set(block.samples.boiler) - set(boilers):
            known = [row for row, name in enumerate(block.samples.boiler) if name in boilers]
            block = to_readings(take(to_columns([block]), known))
        samples = replace(block.samples, fuel=kept_fuels(block, boilers))
        return block, derive(samples, boilers, past)

    if since_ms is not None:  # values may have been held or frozen since before it
        start_ms = since_ms - LOOK_BACK_MS
        for block in read_readings(
            database, boiler=boiler, since_ms=start_ms, until_ms=since_ms, quantities=MEASURED
        ):
            derived_again(block)
    for stored in read_readings(database, boiler=boiler, since_ms=since_ms, until_ms=until_ms):
        unknown = set(stored.samples.boiler) - set(boilers)
        block, again = derived_again(stored)
        changed = _replace(database, block, again) if len(block) else 0
        totals = Recomputed(
            totals.readings + len(block), totals.changed + changed, totals.unknown_boilers | unknown
        )
        yield totals
    refresh_all_summaries(database)  # also what an interrupted run left


def _replace(database: Database, old: Readings, new: Readings) -> int:
    before, after = _results(old), _results(new)
    pairs = zip(zip(*before.values(), strict=True), zip(*after.values(), strict=True), strict=True)
    changes = take(after, [row for row, (was, now) in enumerate(pairs) if was != now])

    def write(connection: Connection) -> None:
        site = database.site_id
        update_columns(connection, readings, {"site": [site] * row_count(changes)} | changes)
        mark_stale(connection, site, changes["time_ms"])

    if row_count(changes):
        database.write(write)
        refresh_all_summaries(database, filling_ms=changes["time_ms"][-1])
    return row_count(changes)


def _results(block: Readings) -> Columns:
    columns = to_columns([block])
    return with_nulls({name: columns.get(name, [None] * len(block)) for name in _KEY + _RESULTS})
