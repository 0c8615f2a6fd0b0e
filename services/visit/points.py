"""Keeping a point of a draft: typed, from the live analyzer, or from a file."""

import re
import zlib
from base64 import b64encode
from collections.abc import Iterator, Mapping
from datetime import datetime
from math import isfinite
from secrets import token_hex

from ...analysis.errors import OrsatError
from ...analysis.messages import joined, msg
from ...analysis.readings.records import Sample
from ...config.typed import read_time
from ...inspection.measuring.stretch import Demand
from ...inspection.records.record import Point
from ...inspection.rules.pack_tables import Load, Phase
from ...storage.clock import now_ms
from .context import VisitContext
from .documents import Draft, KeptPoint, LoggedRow, PointLog
from .drafts import setting_of
from .judging import judge_points
from .live import add_dots, glance_at, look
from .steadiness import LiveStage, same_state
from .typed import typed_values

MAX_FILE_BYTES = 4 * 2**20
_MAX_KEPT_ROWS = 4000
_LEAD_IN_ROWS = 2  # so that the stretch is still whole when its cadence is worked out again


def keep_typed(
    context: VisitContext, draft: Draft, load: Load, phase: Phase, texts: Mapping[str, str]
) -> None:
    values, smoke = typed_values(texts, context.words)
    if not values:
        raise OrsatError(msg("type the values first"))
    point = KeptPoint(load=load, phase=phase, kept_ms=now_ms(), typed=values, smoke_samples=smoke)
    _put(context, draft, point)


def complete_point(
    context: VisitContext, draft: Draft, load: Load, phase: Phase, texts: Mapping[str, str]
) -> None:
    """These become all of the point's typed values. What was measured stays."""
    point = _kept(draft, load, phase)
    point.typed, point.smoke_samples = typed_values(texts, context.words)
    if not (point.typed or point.log):
        raise OrsatError(msg("type the values first"))
    _save_changed(context, draft)


def forget_point(context: VisitContext, draft: Draft, load: Load, phase: Phase) -> None:
    point = _kept(draft, load, phase)
    draft.points.remove(point)
    _save_changed(context, draft)
    if point.log:
        PointLog.delete(context.database, point.log)


def add_typed_dot(context: VisitContext, draft: Draft, texts: Mapping[str, str]) -> None:
    boiler = setting_of(context, draft).visit.method.boiler
    values = glance_at(typed_values(texts, context.words).values, draft.basis, boiler).values
    if not {"o2_dry_pct", "co_ppm"} <= values.keys():
        raise OrsatError(msg("type O₂ and CO first"))
    add_dots(context, draft, [(values["o2_dry_pct"], values["co_ppm"])])


def keep_live(
    context: VisitContext, draft: Draft, load: Load, phase: Phase, anyway: bool
) -> str | None:
    """Keeps the last steady stretch, or gives a reason to think twice, which `anyway` answers."""
    setting = setting_of(context, draft)
    seen = look(context, draft, setting)
    keepable = seen.steadiness.keepable
    if keepable is None:
        raise OrsatError(msg("there are not enough readings of a firing burner yet"))
    first, last = keepable.rows[[0, -1]].tolist()
    every = 1 + (last - first) // _MAX_KEPT_ROWS
    rows = reversed(range(last, max(first - every * _LEAD_IN_ROWS, 0) - 1, -every))
    samples = [seen.samples[row] for row in rows if row >= first or seen.firing[row]]
    point = KeptPoint(
        load=load,
        phase=phase,
        kept_ms=now_ms(),
        basis=samples[-1].basis,
        means={name: mean for name, mean in keepable.means.items() if name != "o2_dry_pct"},
        span_ms=(samples[0].time_ms, samples[-1].time_ms),
        moving=not keepable.steady,
    )
    questions = list(_questions(draft, point, seen.steadiness.stage, setting.visit.demand()))
    if questions and not anyway:
        return joined(questions, " ")
    draft.simulated |= bool(context.own and context.own.demo)
    draft.tuning_since_ms = now_ms() if phase == "before" and load == draft.load else None
    _put(context, draft, point, PointLog(id=token_hex(8), rows=list(map(_logged, samples))))
    return None


def _questions(draft: Draft, point: KeptPoint, stage: LiveStage, demand: Demand) -> Iterator[str]:
    if point.moving:
        yield msg("The readings are still moving, and the report will say so.")
    if stage in ("lost", "warming", "fault"):
        yield msg(
            "These readings are from before the analyzer stopped measuring. "
            "Keep them only if the air and the load have not changed since."
        )
    if any(
        other.load != point.load and same_state(other.means, point.means, demand)
        for other in _overlapping(draft, point)
    ):
        yield msg("These readings are already kept for another load. Did the burner change?")


def _logged(sample: Sample) -> LoggedRow:
    return LoggedRow(
        time_ms=sample.time_ms,
        values={name: value if isfinite(value) else None for name, value in sample.values.items()},
        state=sample.state,
        note=sample.note,
        borrowed=sample.borrowed,
    )


def keep_file(
    context: VisitContext,
    draft: Draft,
    place: tuple[Load, Phase],
    name: str,
    content: bytes,
    period: tuple[str, str],
) -> list[str]:
    """Gives the reader's notes. A time of `period` with no date is on the day of the log."""
    load, phase = place
    name = re.sub(r'^\.+|[\x00-\x1f/\\:*?"<>|]', "_", name)[-60:] or "log"
    point = KeptPoint(load=load, phase=phase, kept_ms=now_ms(), file_name=name, log=token_hex(8))
    log = PointLog(id=point.log or "", file=b64encode(zlib.compress(content)).decode())

    def judged() -> tuple[Point, list[str]]:
        record, notes = judge_points(context, draft, [(point, log)])
        return record.points[0], notes

    found, notes = judged()
    if any(period):
        point.since, point.until = (_moment(text, found.start) for text in period)
        found, notes = judged()
    if not found.rows:
        raise OrsatError(msg("{name} has no readings of a firing burner", name=name))
    point.means = {name: value.value for name, value in found.measured.items()}
    point.basis = next((value.basis for value in found.measured.values() if value.basis), None)
    if found.start and found.end:
        point.span_ms = round(1000 * found.start.timestamp()), round(1000 * found.end.timestamp())
    if any(
        other.means == point.means
        for other in draft.points
        if other.file_name and (other.load, other.phase) != place
    ):
        raise OrsatError(
            msg("this stretch of the log is kept already; say from when to when this one ran")
        )
    _put(context, draft, point, log)
    return notes


def _moment(text: str, on: datetime | None) -> datetime | None:
    if on and re.fullmatch(r"\d{1,2}:\d\d(:\d\d)?", text):
        text = f"{on.date()} {text}"
    return read_time(text) if text else None


def _overlapping(draft: Draft, point: KeptPoint) -> list[KeptPoint]:
    start, end = point.span_ms or (0, 0)
    return [p for p in draft.points if p.span_ms and p.span_ms[0] <= end and start <= p.span_ms[1]]


def _kept(draft: Draft, load: Load, phase: Phase) -> KeptPoint:
    if point := draft.point(load, phase):
        return point
    raise OrsatError(msg("this point has not been kept"))


def _put(
    context: VisitContext, draft: Draft, point: KeptPoint, log: PointLog | None = None
) -> None:
    """The log is stored first and the old one deleted last, so that a kill loses neither."""
    if log:
        point.log = log.id
        log.save(context.database)
    old = draft.point(point.load, point.phase)
    draft.points = [*(one for one in draft.points if one is not old), point]
    _save_changed(context, draft)
    if old and old.log:
        PointLog.delete(context.database, old.log)


def _save_changed(context: VisitContext, draft: Draft) -> None:
    draft.revise()
    draft.save(context.database)
