"""What diagnosis last found on each boiler."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import orjson
from sqlalchemy import Connection, select, update

from ..schema import findings
from ..sql.database import Database
from ..sql.documents import to_json
from ..sql.statements import matching, upsert


@dataclass(frozen=True, slots=True)
class StoredFinding:
    boiler: str
    id: str
    first_ms: int  # since when it has been found without a break
    time_ms: int
    document: dict[str, Any]


def save_findings(
    database: Database, boiler: str, time_ms: int, documents: Mapping[str, Any]
) -> None:
    """Make these, by finding id, the boiler's findings. Others stay in the table as inactive."""
    key = {"site": database.site_id, "boiler": boiler}
    active = [*matching(findings, None, None, **key), findings.c.active]

    def save(connection: Connection) -> None:
        rows = connection.execute(select(findings.c.id, findings.c.first_ms).where(*active))
        first_ms = {row.id: row.first_ms for row in rows}
        connection.execute(update(findings).where(*active).values(active=False))
        for name, document in documents.items():
            times = {"first_ms": first_ms.get(name, time_ms), "time_ms": time_ms}
            text = to_json(document)
            upsert(connection, findings, **key, id=name, **times, active=True, document=text)

    database.write(save)


def read_findings(database: Database, *, boiler: str | None = None) -> list[StoredFinding]:
    """The active findings, in order of boiler and id."""
    where = matching(findings, site=database.site_id, boiler=boiler, active=True)
    query = select(findings).where(*where).order_by(findings.c.boiler, findings.c.id)
    with database.connect() as connection:
        return [
            StoredFinding(row.boiler, row.id, row.first_ms, row.time_ms, orjson.loads(row.document))
            for row in connection.execute(query)
        ]
