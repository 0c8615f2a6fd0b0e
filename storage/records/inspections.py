"""Inspection records. One is never changed or deleted; a correction is a new record."""

from dataclasses import dataclass, fields
from hashlib import sha256
from typing import Any

import orjson
from sqlalchemy import Connection, insert, select

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ..clock import now_ms
from ..schema import inspections
from ..sql.database import Database
from ..sql.documents import to_json
from ..sql.statements import matching, next_id


@dataclass(frozen=True, slots=True)
class InspectionRecord:
    """A record without its document, which may be large."""

    id: int  # counts from 1 in each site
    time_ms: int
    boiler: str
    rules: str
    verdict: str
    corrects: int | None
    stored_ms: int
    sha256: str  # of the document's text
    danger: bool | None
    only_recorded: bool | None
    duty: str | None  # None: the routine one


_RECORDS = select(*(inspections.c[field.name] for field in fields(InspectionRecord)))


def add_inspection(
    database: Database,
    *,
    boiler: str,
    rules: str,
    time_ms: int,
    verdict: str,
    document: dict[str, Any],
    corrects: int | None = None,
    danger: bool = False,
    only_recorded: bool = False,
    duty: str | None = None,
) -> int:
    """Store a record and give its id."""
    site, text = database.site_id, to_json(document)
    if corrects is not None and (other := read_inspection(database, corrects)[0].boiler) != boiler:
        raise OrsatError(
            msg(
                "record {corrects} is of boiler '{other}', not of '{boiler}'",
                corrects=corrects,
                other=other,
                boiler=boiler,
            )
        )
    record = insert(inspections).values(
        site=site,
        time_ms=time_ms,
        boiler=boiler,
        rules=rules,
        verdict=verdict,
        corrects=corrects,
        danger=danger,
        only_recorded=only_recorded,
        duty=duty,
        stored_ms=now_ms(),
        sha256=sha256(text.encode()).hexdigest(),
        document=text,
    )

    def add(connection: Connection) -> int:
        number = next_id(connection, inspections, site)
        connection.execute(record.values(id=number))
        return number

    return database.write(add)


def list_inspections(database: Database, *, boiler: str | None = None) -> list[InspectionRecord]:
    """Oldest first, corrected ones included."""
    query = _RECORDS.where(*matching(inspections, site=database.site_id, boiler=boiler))
    with database.connect() as connection:
        rows = connection.execute(query.order_by(inspections.c.time_ms, inspections.c.id))
        return [InspectionRecord(*row) for row in rows]


def read_inspection(database: Database, record_id: int) -> tuple[InspectionRecord, dict[str, Any]]:
    """A record and its document. Raises if there is none, or if the document was altered."""
    where = matching(inspections, site=database.site_id, id=record_id)
    query = _RECORDS.add_columns(inspections.c.document).where(*where)
    with database.connect() as connection:
        row = connection.execute(query).first() if 0 < record_id < 2**63 else None
    if row is None:
        raise OrsatError(
            msg(
                "site '{site_id}' has no inspection record {record_id}",
                site_id=database.site_id,
                record_id=record_id,
            )
        )
    if sha256(row.document.encode()).hexdigest() != row.sha256:
        raise OrsatError(
            msg(
                "inspection record {record_id} was altered after it was stored", record_id=record_id
            )
        )
    return InspectionRecord(*row[:-1]), orjson.loads(row.document)
