"""An inspection as it is stored and printed. Reading one recomputes and looks up nothing.

Records of every format version must load for ever: add fields with defaults, and change none.
"""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, Literal, cast

from pydantic import BaseModel, ConfigDict, ValidationError

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import Basis
from ...analysis.toolbox.ostwald import Triangle
from .text import Text

FORMAT_VERSION = 1

Verdict = Literal["pass", "fail", "incomplete"]
Outcome = Literal[Verdict, "danger", "recorded"]  # what a banner or a list shows
Clock = Literal["dated", "elapsed", "none"]  # what the times of a log are worth
Origin = Literal["measured", "typed", "borrowed", "calculated"]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True)


class Value(Part):
    value: float
    unit: str
    decimals: int
    uncertainty: float | None = None  # expanded, about 95 %
    basis: Basis | None = None
    origin: Origin = "calculated"
    label: Text


class Note(Part):
    id: str
    text: Text
    point: int | None = None
    prevents_pass: bool = False
    needs: list[str] = []  # the options that would settle it
    confirmable: bool = False  # a doubt that the technician may overrule, by its id
    confirmed: bool = False
    danger: bool = False


class CheckResult(Part):
    id: str
    value: float | None
    limit: float | None
    result: Verdict
    relation: Literal["at_most", "below", "at_least", "above"] | None  # None: only recorded
    unit: str
    decimals: int
    uncertainty: float | None
    marginal: bool  # within its uncertainty of the limit
    needs: list[str]  # the options that would complete it
    point: int
    beside: Value | None
    source: str
    label: Text
    notes: list[Text]


class Citation(Part):
    citation: Text
    dated: Text
    grade: str


class AppliedRules(Part):
    id: str
    title: Text
    legal: bool
    sources: dict[str, Citation]  # those that this inspection rests on
    pack: dict[str, Any]  # the whole pack as it was


class Trace(Part):
    """The averaged samples as they were measured, with some on either side."""

    clock: Clock
    time_ms: list[int]
    averaged: list[bool]
    values: dict[str, list[float | None]]


class Point(Part):
    load: str | None
    phase: str | None
    label: Text
    description: Text  # where the values came from, and which stretch
    start: datetime | None
    end: datetime | None
    rows: int
    steady: bool | None
    measured: dict[str, Value]
    results: dict[str, Value]
    samples: Trace | None


class NextDue(Part):
    due_on: date
    label: Text
    source: str | None
    duty: str | None = None


class Change(Part):
    before: Value
    now: Value


class Previous(Part):
    id: int
    date: date
    verdict: Verdict
    changes: dict[str, Change]
    danger: bool = False


class Subject(Part):
    """Who measured what, where and with what. All free text."""

    site: str | None = None
    address: str | None = None
    boiler: str | None = None
    technician: str | None = None
    analyzer: str | None = None
    serial_number: str | None = None
    calibrated_on: date | None = None
    calibration_due: date | None = None
    notes: str | None = None
    actions: str | None = None


class Record(Part):
    verdict: Verdict
    danger: bool = False
    danger_actions: list[Text] = []  # what to do now
    pack_verdict: Verdict | None = None  # by the pack's limits alone
    only_recorded: bool = False  # a pass that judged no limit
    duty: str | None = None  # of the pack; None is its routine one
    duty_label: Text | None = None
    checks: list[CheckResult]
    in_scope: bool | None  # None: an unknown fact decides
    summary: Text
    warnings: list[Note]
    assumptions: list[Note]
    advice: list[Note]
    next_due: list[NextDue]  # the earliest first
    id: int | None = None  # its number in the site's database
    corrects: int | None
    time: datetime  # with the offset of the site's zone
    timezone: str | None  # None: the time is as a file's clock gave it
    subject: Subject
    boiler_details: list[Text]
    fuel: Text
    facts: dict[str, Any]
    previous: Previous | None
    points: list[Point]
    triangle: Triangle | None
    rules: AppliedRules
    visit: dict[str, Any] | None = None  # what the technician's app adds for its own page
    format_version: int
    orsat_version: str

    @property
    def outcome(self) -> Outcome:
        return outcome_of(self.verdict, self.danger, self.only_recorded)

    @property
    def is_of_first_release(self) -> bool:
        """Its report may have been signed, so a new print must leave nothing out."""
        return self.pack_verdict is None

    @property
    def dangers(self) -> list[Note]:
        return [note for note in self.warnings if note.danger]


def outcome_of(verdict: str, danger: bool | None, only_recorded: bool | None) -> Outcome:
    return "danger" if danger else "recorded" if only_recorded else cast(Verdict, verdict)


def load_record(document: Mapping[str, Any]) -> Record:
    version = document.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise OrsatError(
            msg("this inspection is in format {version}; it needs a newer Orsat", version=version)
        )
    try:
        return Record.model_validate(document)
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"]))
        raise OrsatError(
            msg("not an inspection record: '{where}' is missing or damaged", where=where)
        ) from None
