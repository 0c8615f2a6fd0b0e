"""The record of what was taken, with each doubtful number tried both ways."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...inspection.inspection import inspect
from ...inspection.judging.notes import warning
from ...inspection.measuring.measurement import Taken
from ...inspection.records.record import Note, Record
from ...inspection.records.text import listed, say
from .numbers import TypedNumbers
from .points import with_typed
from .request import InspectionRequest, PointRequest
from .setting import prepare, zone_of

_CLOCKS_DIFFER, _ZONES_DIFFER = timedelta(hours=2), timedelta(hours=26)


def make_record(
    request: InspectionRequest,
    points: Sequence[PointRequest],
    taken: Sequence[Taken],
    zone_shown: bool,
) -> Record:
    if request.time and any(one.log and one.log.clock == "dated" for one in taken):
        raise OrsatError(msg("these readings carry their own date, so --date cannot be used"))
    now = datetime.now(zone_of(request)).replace(microsecond=0)
    time = request.time or now

    def read_as(numbers: TypedNumbers, unclear: Sequence[Note] = ()) -> Record:
        visit = prepare(request, numbers).visit
        visit = replace(visit, zone_known=visit.zone_known or zone_shown)
        typed = [with_typed(one, p, numbers) for one, p in zip(taken, points, strict=True)]
        undated_at = time.replace(tzinfo=time.tzinfo or visit.zone)
        return inspect(visit, typed, undated_at, request.corrects, unclear)

    numbers = TypedNumbers(request.file_options.decimal)
    record = read_as(numbers)
    _refuse_future(record, now, typed_date=bool(request.time))
    if not numbers.two_ways:
        return record
    others = []
    for other in numbers.other_readings():
        with suppress(OrsatError):  # that reading is impossible
            others.append(read_as(other))
    return read_as(numbers, [_two_ways_note(numbers, record, others)])


def _refuse_future(record: Record, now: datetime, typed_date: bool) -> None:
    if typed_date:
        ahead = record.time.astimezone(now.tzinfo).date() > now.date()
    else:
        ahead = record.time - now > (_CLOCKS_DIFFER if record.timezone else _ZONES_DIFFER)
    if ahead:
        raise OrsatError(
            msg(
                "the inspection is dated {day}, in the future; check the date, the analyzer's"
                " clock and the time zone",
                day=record.time.replace(tzinfo=None),
            )
        )


def _two_ways_note(numbers: TypedNumbers, record: Record, others: Sequence[Record]) -> Note:
    readings = listed(
        (
            say("report.warning.read_as", text=text, small=small, large=large)
            for text, (small, large) in numbers.two_ways.items()
        ),
        "; ",
    )
    needs = ["--decimal point|comma"]
    for other in others:
        if other.verdict != record.verdict:
            result = say(f"report.verdict.{other.outcome}")
            return warning("two-ways", True, needs, readings=readings, result=result)
    return warning("two-ways-same", False, needs, readings=readings)
