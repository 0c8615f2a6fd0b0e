"""A visit until it is closed. Every change is in the database before it is answered."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import Basis
from ...config.inspection import InspectionSettings
from ...config.table import Table
from ...inspection.records.record import Subject
from ...inspection.rules.pack import load_pack
from ...inspection.rules.pack_tables import Load
from ...reports.visit.contents import PAD_SIZE, BilledUnit
from ...storage.clock import now_ms
from ..errors import NotFound
from ..inspecting.request import InspectionRequest
from ..inspecting.setting import Setting, prepare
from .context import VisitContext
from .documents import Bill, Draft, PointLog, ValueSource, VisitDocument
from .firm import Line, Lines
from .savings import billed_units
from .typed import naming, typed_number

_Place = tuple[
    Annotated[int, Field(ge=0, le=PAD_SIZE[0])], Annotated[int, Field(ge=0, le=PAD_SIZE[1])]
]
_Strokes = list[Annotated[list[_Place], Field(min_length=1)]]
_PLAIN = ("source", "technician", "load", "margin_pct", "actions", "notes", "signer")
_JUDGED_BY = {"basis", "rules", "duty", "analyzer"}


class BillForm(Table):
    amount: Line = ""
    unit: BilledUnit = "kWh"
    cost: Line = ""


class DraftChanges(Table):
    """Only what is given changes."""

    source: ValueSource | None = None
    analyzer: Line | None = None
    basis: Basis | None = None
    technician: Line | None = None
    rules: str | None = None
    duty: Line | None = None
    load: Load | None = None
    tuning: Literal["start", "clear"] | None = None
    margin_pct: float | None = Field(None, ge=0.1, le=5)
    confirmed: list[Line] | None = Field(None, max_length=50)
    bill: BillForm | None = None
    actions: Lines | None = None
    notes: Lines | None = None
    signer: Line | None = None
    customer_signature: _Strokes | None = None
    technician_signature: _Strokes | None = None


class LastBill(VisitDocument):
    """Offered again at the boiler's next visit."""

    kind = "last-bill"
    bill: Bill


def find_draft(context: VisitContext, boiler: str) -> Draft:
    if draft := Draft.find(context.database, boiler):
        return draft
    raise NotFound(msg("this boiler has no open visit"))


def site_analyzers(context: VisitContext, boiler: str) -> list[str]:
    return [name for name, one in context.site.analyzers.items() if one.boiler == boiler]


def site_rules(context: VisitContext, boiler: str) -> tuple[str, ...]:
    return (context.site_of(boiler).boiler(boiler).inspection or InspectionSettings()).rules


def start_draft(context: VisitContext, boiler: str) -> Draft:
    """The boiler's open visit, or a new one that is set up as the last one was."""
    if draft := Draft.find(context.database, boiler):
        return draft
    firm, analyzers = context.firm, site_analyzers(context, boiler)
    draft = Draft(id=boiler, started_ms=now_ms(), source=firm.source, margin_pct=firm.margin_pct)
    if not context.own:
        draft.source, draft.technician = "live" if analyzers else "typed", firm.technician
        draft.analyzer = next(iter(analyzers), None)
    elif context.own.demo:
        draft.source = "live"
    last = LastBill.find(context.database, boiler)
    units = billed_units(setting_of(context, draft).visit.method.boiler.fuel)
    draft.bill = last.bill if last and last.bill.unit in units else Bill(unit=units[0])
    draft.save(context.database)
    return draft


def change_draft(context: VisitContext, draft: Draft, changes: DraftChanges) -> None:
    given = changes.model_dump(exclude_none=True)
    if changes.load not in (None, draft.load) or changes.source not in (None, draft.source):
        draft.tuning_since_ms = None
    for name in given.keys() & {*_PLAIN, *_JUDGED_BY}:
        setattr(draft, name, given[name])
    if given.keys() & _JUDGED_BY:
        draft.revise()
    if changes.confirmed is not None:
        draft.confirmed, draft.signatures = changes.confirmed, {}
    if changes.tuning == "clear":
        draft.sweeps.pop(draft.load, None)
    if changes.tuning and draft.source == "live":
        draft.tuning_since_ms = now_ms()
    if changes.bill:
        draft.bill = _bill(context, changes.bill)
    if changes.customer_signature is not None:
        draft.signatures["customer"] = changes.customer_signature
    if changes.technician_signature is not None:
        draft.signatures["technician"] = changes.technician_signature
    if changes.analyzer not in (None, *site_analyzers(context, draft.id)):
        raise OrsatError(msg("choose the analyzer from the list"))
    if changes.analyzer and draft.has_live_point:
        raise OrsatError(msg("a visit has one analyzer; delete the other one's points first"))
    if changes.rules not in (None, *site_rules(context, draft.id)):
        raise OrsatError(msg("choose the rules from the list"))
    setting_of(context, draft)  # refuses an unknown doubt
    draft.save(context.database)
    if context.own and draft.source != "live":
        context.own.release()


def _bill(context: VisitContext, form: BillForm) -> Bill:
    with naming(context.words.text("page_visit.bill.amount")):
        amount = typed_number(form.amount, 1, 1e11, large=True)
    with naming(context.words.text("page_visit.bill.cost", currency=context.currency)):
        cost = typed_number(form.cost, 1, 1e13, large=True)
    return Bill(amount=amount, unit=form.unit, cost=cost)


def discard_draft(context: VisitContext, boiler: str) -> None:
    if draft := Draft.find(context.database, boiler):
        Draft.delete(context.database, boiler)
        for log in filter(None, (point.log for point in draft.points)):
            PointLog.delete(context.database, log)
    if context.own:
        context.own.release()


def request_of(context: VisitContext, draft: Draft) -> InspectionRequest:
    """The draft as `orsat inspect` would be asked for it."""
    firm, site = context.firm, context.site_of(draft.id)
    # The boiler's rules may have changed since the draft was begun.
    offered = site_rules(context, draft.id)
    rules = draft.rules if draft.rules and draft.rules in offered else offered[0]
    request = InspectionRequest(
        site=site,
        boiler=draft.id,
        rules=rules,
        duty=draft.duty if draft.duty in load_pack(rules).duties else None,
        confirm=draft.confirmed,
        basis=draft.basis,
        subject=Subject(
            technician=draft.technician or None,
            notes=draft.notes or None,
            actions=draft.actions or None,
        ),
    )
    if not context.own:
        return replace(request, analyzer=draft.analyzer if draft.has_live_point else None)
    analyzer = context.words.say(msg("Simulated portable")) if draft.simulated else firm.analyzer
    known = {
        "site": site.site.name,
        "address": site.site.address,
        "technician": firm.technician or None,
        "analyzer": analyzer or None,
        "serial_number": None if draft.simulated else firm.serial_number or None,
        "calibrated_on": firm.calibrated_on,
    }
    # With a site, the service would take the analyzer's name for one of that site's.
    return replace(
        request,
        site=None,
        settings=site.boiler(draft.id),
        analyzer=analyzer or None,
        subject=request.subject.model_copy(update=known),
        file_options=replace(request.file_options, zone=context.zone),
    )


def setting_of(context: VisitContext, draft: Draft) -> Setting:
    return prepare(request_of(context, draft))
