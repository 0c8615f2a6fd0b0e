"""What the app keeps in the database beside the inspection records.

These must load for ever: add fields with defaults, and change none.
"""

from datetime import date, datetime
from typing import ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict

from ...analysis.readings.records import Basis, Borrowed, State
from ...config.inspection import DEFAULT_RULES
from ...inspection.rules.pack_tables import Load, Phase
from ...reports.visit.contents import BilledUnit, Signatures
from ...storage.records.documents import (
    delete_document,
    get_document,
    list_documents,
    put_document,
)
from ...storage.sql.database import Database

ValueSource = Literal["typed", "live", "file"]

DEFAULT_MARGIN_PCT = 1.0  # no source that was read gives one, so the technician can change it


class _Part(BaseModel):
    model_config = ConfigDict(defer_build=True)


class VisitDocument(_Part):
    kind: ClassVar[str]
    id: str

    @classmethod
    def find(cls, database: Database, id: str) -> Self | None:
        stored = get_document(database, cls.kind, id)
        return cls.model_validate(stored.document) if stored else None

    @classmethod
    def every(cls, database: Database) -> list[Self]:
        return [cls.model_validate(one.document) for one in list_documents(database, cls.kind)]

    @classmethod
    def delete(cls, database: Database, id: str) -> None:
        delete_document(database, cls.kind, id)

    def save(self, database: Database) -> None:
        put_document(database, self.kind, self.id, self.model_dump(mode="json"))


class AnalyzerConnection(_Part):
    """How the technician's own analyzer is reached."""

    profile: str
    connect: str
    basis: Basis | None = None
    unit: int | None = None


class Firm(VisitDocument):
    """The technician, whom he works for, and what he measures with."""

    kind = "firm"
    id: str = "firm"
    name: str = ""
    licence: str = ""
    contact: str = ""
    technician: str = ""
    logo: str | None = None  # a PNG in base64
    analyzer: str = ""
    serial_number: str = ""
    calibrated_on: date | None = None
    connection: AnalyzerConnection | None = None
    rules: str = DEFAULT_RULES  # offered for a new boiler
    currency: str = "EUR"
    timezone: str = "UTC"
    source: ValueSource = "typed"  # the last visit's, offered for the next
    margin_pct: float = DEFAULT_MARGIN_PCT


class Customer(VisitDocument):
    kind = "customer"
    name: str
    address: str = ""
    phone: str = ""
    email: str = ""
    notes: str = ""


class CustomerBoiler(VisitDocument):
    kind = "customer-boiler"
    customer: str
    name: str
    fuel: str
    rules: str = DEFAULT_RULES
    rated_kw: float | None = None
    rated_input_kw: float | None = None
    plant_kw: float | None = None
    plant_input_kw: float | None = None
    condensing: bool | None = None
    commissioned_on: date | None = None
    last_on: date | None = None  # a visit that was not made with Orsat
    facts: dict[str, bool | str] = {}
    # Worked out whenever the boiler or its records change, so that the first screen is quick.
    due_on: date | None = None
    visited: bool = False
    danger: bool = False


class LoggedRow(_Part):
    time_ms: int
    values: dict[str, float | None]
    state: State = "ok"
    note: str = ""
    borrowed: dict[str, Borrowed] | None = None


class PointLog(VisitDocument):
    """What is behind one point of a draft: live samples, or a file as it was given."""

    kind = "draft-log"
    rows: list[LoggedRow] = []
    file: str | None = None  # deflated, in base64


class KeptPoint(_Part):
    load: Load
    phase: Phase
    kept_ms: int
    typed: dict[str, float] = {}
    smoke_samples: list[float] = []
    # The rest is of a point that has a log.
    log: str | None = None  # the id of a `PointLog`
    basis: Basis | None = None
    means: dict[str, float] = {}  # to show before it is judged
    span_ms: tuple[int, int] | None = None  # of what was averaged, if the log has dates
    moving: bool = False  # kept although the live screen did not call it steady
    file_name: str | None = None
    since: datetime | None = None
    until: datetime | None = None


class Bill(_Part):
    """A year of the customer's fuel."""

    amount: float | None = None
    unit: BilledUnit = "kWh"
    cost: float | None = None


class Draft(VisitDocument):
    """A visit that is not closed. A boiler has at most one, which has the boiler's id."""

    kind = "draft"
    started_ms: int
    source: ValueSource = "typed"
    analyzer: str | None = None  # one of a site's own
    basis: Basis = "dry"  # of typed values, and of a file that states none
    technician: str = ""
    rules: str | None = None  # of the packs that a site file gives the boiler
    duty: str | None = None
    simulated: bool = False  # some point came from the demo's burner
    load: Load = "high"
    points: list[KeptPoint] = []
    sweeps: dict[Load, list[tuple[float, float]]] = {}  # dry O2 in %, and CO in ppm
    tuning_since_ms: int | None = None
    margin_pct: float = DEFAULT_MARGIN_PCT
    confirmed: list[str] = []
    bill: Bill = Bill()
    actions: str = ""
    notes: str = ""
    signer: str = ""
    signatures: Signatures = {}
    revision: int = 0  # of what is judged

    def revise(self) -> None:
        """What was signed or confirmed was about other values."""
        self.signatures, self.confirmed, self.revision = {}, [], self.revision + 1

    @property
    def has_live_point(self) -> bool:
        return any(point.log and not point.file_name for point in self.points)

    def point(self, load: Load, phase: Phase) -> KeptPoint | None:
        return next((p for p in self.points if (p.load, p.phase) == (load, phase)), None)
