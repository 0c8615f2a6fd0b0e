"""Put readings in, each exactly once."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from sqlalchemy import Connection, select

from ...analysis.quantities import MEASURED
from ...analysis.readings.records import Readings
from ..errors import RowRefused
from ..schema import latest_readings, readings
from ..sql.database import Database
from ..sql.statements import insert_columns
from .rows import Columns, row_count, take, to_columns, with_nulls
from .seals import expect_readings
from .summarize import refresh_all_summaries

_TIMES_PER_LOOKUP = 500


def add_readings(database: Database, batch: Readings) -> int:
    """Store the readings and bring the summaries up to date. Returns how many were new.

    A reading with the analyzer, time and tiebreak of a stored one is left out.
    """
    added = store(database, to_columns([batch]), live=False) if len(batch) else 0
    refresh_all_summaries(database)
    return added


def store(
    database: Database,
    columns: Columns,
    *,
    live: bool,
    guard: Callable[[Connection], None] = lambda _connection: None,
) -> int:
    """Commit the rows that are new, after `guard` in the same transaction, and count them.

    Live rows come in the order they were measured, whatever the clock said. One whose key is
    taken by other values, as after the clock was set back, gets a tiebreak of its own.
    """

    def insert(connection: Connection, sift: bool) -> int:
        guard(connection)
        new = _new_rows(connection, database.site_id, columns, live) if sift else columns
        if row_count(new):
            _insert(connection, database.site_id, new, live)
        return row_count(new)

    try:
        return database.write(lambda connection: insert(connection, sift=False))
    except RowRefused:  # repeats are rare, so they are looked for only now
        return database.write(lambda connection: insert(connection, sift=True))


def _insert(connection: Connection, site: str, columns: Columns, live: bool) -> None:
    if connection.dialect.name == "sqlite":  # its driver is slow to bind None and booleans
        values = columns | {"time_uncertain": list(map(int, columns["time_uncertain"]))}
        if not any(values["borrowed"]):
            del values["borrowed"]
    else:
        values = with_nulls(columns)
    expect_readings(connection, site, columns["time_ms"], any(columns["time_uncertain"]))
    insert_columns(connection, readings, {"site": [site] * row_count(columns)} | values)
    _note_latest(connection, site, columns, live)


def _note_latest(connection: Connection, site: str, columns: Columns, live: bool) -> None:
    sources = zip(columns["boiler"], columns["analyzer"], strict=True)
    moments = zip(columns["time_ms"], columns["tiebreak"], strict=True)
    pairs = list(zip(sources, moments, strict=True))
    if not live:
        stored = connection.execute(select(latest_readings).where(latest_readings.c.site == site))
        known = {(row.boiler, row.analyzer): (row.time_ms, row.tiebreak) for row in stored}
        pairs = sorted(pair for pair in pairs if pair[0] not in known or pair[1] > known[pair[0]])
    if latest := dict(pairs):
        boilers, analyzers = zip(*latest, strict=True)
        times, tiebreaks = zip(*latest.values(), strict=True)
        rows = {"boiler": boilers, "analyzer": analyzers, "time_ms": times, "tiebreak": tiebreaks}
        keyed = {"site": (site,) * len(latest)} | rows
        insert_columns(connection, latest_readings, keyed, ("time_ms", "tiebreak"))


def _new_rows(connection: Connection, site: str, columns: Columns, live: bool) -> Columns:
    compared = [name for name in MEASURED if name in columns] if live else []
    stored = _stored_at(connection, site, columns, compared)
    keys = (columns[name] for name in ("analyzer", "time_ms", "tiebreak"))
    measured = with_nulls({name: columns[name] for name in compared}).values()
    tiebreak_of_new: dict[int, int] = {}
    for row, (analyzer, time_ms, tiebreak, *values) in enumerate(
        zip(*keys, *measured, strict=True)
    ):
        twins = stored[analyzer, time_ms]
        if tiebreak in twins:
            if values in twins.values():
                continue
            tiebreak = max(twins) + 1
        twins[tiebreak] = values
        tiebreak_of_new[row] = tiebreak
    return take(columns, list(tiebreak_of_new)) | {"tiebreak": list(tiebreak_of_new.values())}


def _stored_at(
    connection: Connection, site: str, columns: Columns, compared: list[str]
) -> dict[tuple[str, int], dict[int, list[Any]]]:
    """The compared values of the rows at these times, by analyzer and time, then by tiebreak."""
    stored: dict[tuple[str, int], dict[int, list[Any]]] = defaultdict(dict)
    query = select(*readings.c["analyzer", "time_ms", "tiebreak", *compared])
    query = query.where(readings.c.site == site)
    if len(analyzers := set(columns["analyzer"])) == 1:
        query = query.where(readings.c.analyzer == analyzers.pop())
    times = sorted(set(columns["time_ms"]))
    for start in range(0, len(times), _TIMES_PER_LOOKUP):
        at_these = readings.c.time_ms.in_(times[start : start + _TIMES_PER_LOOKUP])
        for analyzer, time_ms, tiebreak, *values in connection.execute(query.where(at_these)):
            stored[analyzer, time_ms][tiebreak] = values
    return stored
