"""What a draft comes to, and its closing as an ordinary inspection record."""

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...inspection.records.archive import read_record, standing, store_record, with_previous
from ...inspection.records.record import Record
from ...inspection.rules.pack_tables import Load
from ...reports.visit.contents import LOADS, BurnerCurve, CurveName, VisitPage, o2_by_load, page_of
from ...storage.records.inspections import list_inspections
from ...storage.records.sites import introduce_site
from .context import VisitContext
from .customers import save_customers
from .documents import Draft, PointLog
from .drafts import LastBill, discard_draft, setting_of
from .judging import judge_points
from .live import tuning_of
from .savings import yearly_saving

_YEAR_DAYS = 365
_LOOKED_BACK_RECORDS = 14


def past_records(context: VisitContext, boiler: str) -> list[Record]:
    """The latest that stand, newest first."""
    entries = standing(list_inspections(context.database, boiler=boiler))[-_LOOKED_BACK_RECORDS:]
    return [read_record(context.database, entry.id) for entry in reversed(entries)]


def result_of(context: VisitContext, draft: Draft) -> Record:
    """The record that closing would store now."""
    if not draft.points:
        raise OrsatError(msg("nothing has been measured yet"))
    points = sorted(draft.points, key=lambda p: (-LOADS.index(p.load), p.phase != "before"))
    logs = [PointLog.find(context.database, point.log) if point.log else None for point in points]
    record, _ = judge_points(context, draft, list(zip(points, logs, strict=True)))
    past = past_records(context, draft.id)
    # A kill between storing the record and deleting its draft leaves both.
    stored = next((one for one in past if page_of(one).started_ms == draft.started_ms), None)
    page = _page(context, draft, record, [one for one in past if one is not stored])
    update = {"visit": page.model_dump(mode="json"), "corrects": stored and stored.id}
    return with_previous(context.database, draft.id, record.model_copy(update=update))


def _page(context: VisitContext, draft: Draft, record: Record, past: list[Record]) -> VisitPage:
    firm, boiler = context.firm, setting_of(context, draft).visit.method.boiler
    advice = {load: tuning_of(draft, load, boiler)[1].break_o2_pct for load in draft.sweeps}
    earlier = [one for one in past if one.time < record.time and o2_by_load(one, "after")]
    # The same season is the fair comparison, since the air's density moves the O2.
    previous = min(
        earlier, key=lambda one: abs((record.time - one.time).days - _YEAR_DAYS), default=None
    )
    series: dict[CurveName, dict[Load, float]] = {
        "before": o2_by_load(record, "before"),
        "after": o2_by_load(record, "after"),
        "breaks": {load: o2_pct for load, o2_pct in advice.items() if o2_pct is not None},
        "previous": o2_by_load(previous, "after") if previous else {},
    }
    return VisitPage(
        **firm.model_dump(include={"licence", "contact", "logo"}),
        **draft.model_dump(
            include={"started_ms", "simulated", "margin_pct", "sweeps", "signer", "signatures"}
        ),
        firm=firm.name,
        fuel=boiler.fuel.name,
        saving=yearly_saving(record, boiler.fuel, draft.bill, context.currency),
        curve=BurnerCurve(series=series, previous_on=previous.time.date() if previous else None),
    )


def close_draft(context: VisitContext, draft: Draft) -> Record:
    database, firm = context.database, context.firm
    if not context.own:
        introduce_site(database, context.site)
    record = store_record(database, draft.id, result_of(context, draft))
    LastBill(id=draft.id, bill=draft.bill).save(database)
    firm.margin_pct = draft.margin_pct
    if not draft.simulated:
        firm.source = draft.source
    firm.save(database)
    if context.own:
        save_customers(context, [], [context.boiler(draft.id)])
    discard_draft(context, draft.id)
    return record
