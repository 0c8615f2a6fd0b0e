"""Small JSON records of any kind, each under an id of the caller's choosing."""

from typing import Any, NamedTuple

import orjson
from sqlalchemy import Connection, delete, select

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ..clock import now_ms
from ..schema import documents
from ..sql.database import Database
from ..sql.documents import to_json
from ..sql.statements import matching, storable, upsert

MAX_ID_LENGTH = 255


class StoredDocument(NamedTuple):
    id: str
    time_ms: int
    document: Any


def put_document(
    database: Database, kind: str, id: str, document: Any, time_ms: int | None = None
) -> None:
    """Store it, in place of any with this kind and id. The time is now unless given."""
    database.write(lambda c: write_document(c, database.site_id, kind, id, document, time_ms))


def write_document(
    connection: Connection, site: str, kind: str, id: str, document: Any, time_ms: int | None = None
) -> None:
    """The same, as part of a larger `Database.write`."""
    if len(id) > MAX_ID_LENGTH:
        raise OrsatError(msg("a name may have at most {limit} characters", limit=MAX_ID_LENGTH))
    row = {"time_ms": now_ms() if time_ms is None else time_ms, "document": to_json(document)}
    upsert(connection, documents, site=site, kind=kind, id=storable(id), **row)


def get_document(database: Database, kind: str, id: str) -> StoredDocument | None:
    with database.connect() as connection:
        return next(iter(select_documents(connection, database.site_id, kind, id)), None)


def list_documents(database: Database, kind: str) -> list[StoredDocument]:
    """All of this kind, oldest first."""
    with database.connect() as connection:
        return select_documents(connection, database.site_id, kind)


def select_documents(
    connection: Connection, site: str, kind: str, id: str | None = None
) -> list[StoredDocument]:
    """The same, as part of a larger `Database.write`."""
    query = select(documents).where(*matching(documents, site=site, kind=kind, id=id))
    rows = connection.execute(query.order_by(documents.c.time_ms, documents.c.id))
    return [StoredDocument(row.id, row.time_ms, orjson.loads(row.document)) for row in rows]


def delete_document(database: Database, kind: str, id: str) -> bool:
    """False if there was none."""
    where = matching(documents, site=database.site_id, kind=kind, id=id)
    return bool(database.write(lambda c: c.execute(delete(documents).where(*where)).rowcount))
