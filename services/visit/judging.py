"""A draft's points, judged by the same service as `orsat inspect`."""

import re
import zlib
from base64 import b64decode
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory

from ...analysis.errors import OrsatError
from ...analysis.readings.records import Sample
from ...inspection.measuring.stretch import find_stretch
from ...inspection.records.record import Record
from ...storage.child_process import run_in_child
from ..inspecting.request import InspectionRequest, PointRequest
from ..inspecting.setting import prepare
from .context import VisitContext
from .documents import Draft, KeptPoint, PointLog
from .drafts import request_of


def judge_points(
    context: VisitContext, draft: Draft, points: Sequence[tuple[KeptPoint, PointLog | None]]
) -> tuple[Record, list[str]]:
    """The record, not stored, and the notes that arose on the way."""
    request = request_of(context, draft)
    unread = any(point.file_name and not point.means for point, _ in points)
    if not (unread or any(point.span_ms for point, _ in points)):
        kept_s = max(point.kept_ms for point, _ in points) // 1000
        request = replace(request, time=datetime.fromtimestamp(kept_s, context.zone))
    moving = [point.moving for point, _ in points]
    with TemporaryDirectory(prefix="orsat-") as folder:
        asked = [_asked(*pair, Path(folder, str(index))) for index, pair in enumerate(points)]
        try:
            if context.own:
                return _with_notes(request, asked, moving)
            # A daemon would keep the service's modules in memory for good.
            return run_in_child(_with_notes, request, asked, moving)
        except OrsatError as error:  # which names the file by the path of its copy
            raise OrsatError(
                re.sub(rf"{re.escape(folder)}.\d.", "", context.words.say(error))
            ) from None


def _with_notes(
    request: InspectionRequest, points: list[PointRequest], moving: list[bool]
) -> tuple[Record, list[str]]:
    from ..inspect import judge

    notes: list[str] = []
    points = [
        _unsteady(request, p) if moves else p for p, moves in zip(points, moving, strict=True)
    ]
    return judge(request, points, tell=notes.append), notes


def _unsteady(request: InspectionRequest, point: PointRequest) -> PointRequest:
    """By itself the stretch could pass for steady, as when only CO climbs."""
    from ..inspecting.sources import live_log

    setting = prepare(request)
    stretch = find_stretch(live_log(setting, point.samples or []), setting.visit.demand())
    return replace(point, stretch=stretch and replace(stretch, steady=False))


def _asked(point: KeptPoint, log: PointLog | None, folder: Path) -> PointRequest:
    typed = {name: value for name, value in point.typed.items() if name != "smoke_number"}
    asked = PointRequest(point.load, point.phase, typed, point.smoke_samples)
    if log and log.file and point.file_name:
        folder.mkdir()
        (folder / point.file_name).write_bytes(zlib.decompress(b64decode(log.file)))
        return replace(asked, file=folder / point.file_name, since=point.since, until=point.until)
    if log:
        samples = [
            Sample(
                *("analyzer", "boiler", point.basis or "dry", row.time_ms, 0),
                values={name: nan if v is None else v for name, v in row.values.items()},
                state=row.state,
                note=row.note,
                borrowed=row.borrowed,
            )
            for row in log.rows
        ]
        return replace(asked, samples=samples)
    return asked
