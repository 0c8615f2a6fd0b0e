"""Diagnoses in the database. Visits are kept even after the readings behind them are pruned."""

from collections.abc import Sequence

from ..storage.records.findings import read_findings, save_findings
from ..storage.sql.database import Database
from .results import Diagnosis, ProbeComparison

_WHOLE = "diagnosis"  # the row beside the findings' own
_MOST_VISITS = 2000


def keep(database: Database, diagnosis: Diagnosis, time_ms: int) -> None:
    """Store it as the boiler's current one."""
    documents = {finding.id: finding.document("en") for finding in diagnosis.findings}
    save_findings(database, diagnosis.boiler, time_ms, documents | {_WHOLE: diagnosis.model_dump()})


def last_diagnosis(database: Database, boiler: str) -> tuple[int, Diagnosis] | None:
    """When the current one was kept, and what it said."""
    for row in read_findings(database, boiler=boiler):
        if row.id == _WHOLE:
            return row.time_ms, Diagnosis.model_validate(row.document)
    return None


def with_kept_visits(
    database: Database, boiler: str, fresh: Sequence[ProbeComparison]
) -> list[ProbeComparison]:
    """Oldest first. Of two accounts of one visit the fuller stands, or else the fresh one."""
    last = last_diagnosis(database, boiler)
    known = [*(last[1].visits if last else ()), *fresh]
    fresh_ids = set(map(id, fresh))
    latest: dict[tuple[str, str], int] = {}
    visits: list[ProbeComparison] = []
    for visit in sorted(known, key=lambda each: each.since_ms):
        place = latest.get((visit.probe, visit.portable))
        if place is None or visits[place].until_ms <= visit.since_ms:
            latest[visit.probe, visit.portable] = len(visits)
            visits.append(visit)
        else:
            visits[place] = max(visits[place], visit, key=lambda v: (v.minutes, id(v) in fresh_ids))
    return visits[-_MOST_VISITS:]
