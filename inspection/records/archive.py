"""Records in the site's database."""

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...storage.records.inspections import (
    InspectionRecord,
    add_inspection,
    list_inspections,
    read_inspection,
)
from ...storage.sql.database import Database
from .record import Change, Point, Previous, Record, load_record

_COMPARED = ("efficiency_net_pct", "excess_air_pct", "flue_temp_c", "co_air_free_ppm")


def read_record(database: Database, record_id: int) -> Record:
    return load_record(read_inspection(database, record_id)[1] | {"id": record_id})


def store_record(database: Database, boiler: str, record: Record) -> Record:
    """Returns the record with its number."""
    record_id = add_inspection(
        database,
        boiler=boiler,
        rules=record.rules.id,
        time_ms=round(record.time.timestamp() * 1000),
        verdict=record.verdict,
        document=record.model_dump(mode="json"),
        corrects=record.corrects,
        danger=record.danger,
        only_recorded=record.only_recorded,
        duty=record.duty,
    )
    return record.model_copy(update={"id": record_id})


def corrections(entries: list[InspectionRecord]) -> dict[int, int]:
    """From each corrected record to the one that corrects it."""
    return {entry.corrects: entry.id for entry in entries if entry.corrects}


def check_correctable(database: Database, boiler: str, record_id: int) -> None:
    entries = list_inspections(database, boiler=boiler)
    if all(entry.id != record_id for entry in entries):
        raise OrsatError(
            msg(
                "boiler '{boiler}' has no inspection record {record_id}",
                boiler=boiler,
                record_id=record_id,
            )
        )
    if successor := corrections(entries).get(record_id):
        raise OrsatError(
            msg(
                "record {successor} already corrects record {record_id}; correct that one",
                successor=successor,
                record_id=record_id,
            )
        )


def standing(entries: list[InspectionRecord]) -> list[InspectionRecord]:
    """Without those that a later record corrects."""
    corrected = corrections(entries)
    return [entry for entry in entries if entry.id not in corrected]


def with_previous(database: Database, boiler: str, record: Record) -> Record:
    """Adds the change since the boiler's last inspection that measured anything comparable."""
    for entry in reversed(standing(list_inspections(database, boiler=boiler))):
        if entry.id == record.corrects or entry.time_ms >= record.time.timestamp() * 1000:
            continue
        last = read_record(database, entry.id)
        if changes := _changes(last.points, record.points):
            previous = Previous(
                id=entry.id,
                date=last.time.date(),
                verdict=last.verdict,
                changes=changes,
                danger=last.danger,
            )
            return record.model_copy(update={"previous": previous})
    return record


def _changes(then: list[Point], now: list[Point]) -> dict[str, Change]:
    """Between the boiler as it was left each time, at the same load."""
    pairs = (
        (old.measured | old.results, new.measured | new.results)
        for new in now
        for old in then
        if "before" not in (old.phase, new.phase) and (old.load or "high") == (new.load or "high")
    )
    before, after = next(pairs, ({}, {}))
    shared = [name for name in _COMPARED if name in before and name in after]
    return {name: Change(before=before[name], now=after[name]) for name in shared}
