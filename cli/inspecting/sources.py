"""Where the values of each load point come from: files, the database or the keyboard."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from ...acquisition.files.log import LogFile as File
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.derive import derive
from ...analysis.readings.records import Basis, Readings, Samples
from ...inspection.measuring.log import TimeSeries, collect
from ...inspection.measuring.measurement import Taken
from ...inspection.measuring.stretch import Demand, find_stretch
from ...inspection.records.record import Clock
from ...inspection.records.text import Text, say
from ...storage.readings.queries import read_readings
from ...storage.sql.database import Database
from ..file_options import open_and_describe, with_progress
from ..output import note
from .points import Plan
from .request import Request
from .setting import Setting

_LOADS_APART_PCT = 20


def open_files(request: Request, setting: Setting) -> list[File]:
    options = replace(request.file_options, zone=setting.visit.zone)
    for path in request.files:
        if path.suffix.lower() == ".toml":
            raise OrsatError(
                msg(
                    "{path} is no log; give a site file with --site, a pack with --rules", path=path
                )
            )
    if len(request.files) > 1 and len(request.files) != len(request.points):
        raise OrsatError(msg("several files need one --point each, in the same order"))
    return [open_and_describe(path, options) for path in request.files]


def from_files(
    request: Request, setting: Setting, files: list[File], plans: list[Plan]
) -> list[Taken]:
    demand, taken = setting.visit.demand(request.average_s), []
    for file, plan in zip(files * len(plans), plans, strict=False):
        if not file.dated and (plan.since_ms is not None or plan.until_ms is not None):
            raise OrsatError(
                msg(
                    "{name}: a period needs dates, and {time_doubt}",
                    name=file.name,
                    time_doubt=file.time_doubt,
                )
            )
        if not file.dated:
            note(
                msg(
                    "{time_doubt}; the inspection is dated by --date, or else today",
                    time_doubt=file.time_doubt,
                )
            )
        basis = file.basis or _basis(request, setting, says_so="basis" not in file.text_columns)
        blocks = with_progress(file, file.samples(setting.analyzer, setting.boiler, basis))
        clock: Clock = "dated" if file.dated else "elapsed" if file.timed else "none"
        log = collect(_derived(blocks, setting), clock, plan.since_ms, plan.until_ms)
        name = Path(file.name).name.encode(errors="replace").decode()
        taken.append(_averaged(plan, log, say("report.source.file", name=name), demand))
    return _distinct(setting, taken, demand) if len(files) == 1 else taken


def from_database(
    request: Request, setting: Setting, database: Database, plans: list[Plan]
) -> list[Taken]:
    """The samples are derived again, since the fuel may have been corrected."""
    demand, taken = setting.visit.demand(request.average_s), []
    for plan in plans:
        stored = read_readings(
            database,
            boiler=setting.boiler,
            analyzer=setting.analyzer,
            since_ms=plan.since_ms,
            until_ms=plan.until_ms,
        )
        log = collect(_derived((readings.samples for readings in stored), setting))
        taken.append(
            _averaged(plan, log, say("report.source.stored", name=setting.analyzer), demand)
        )
    return _distinct(setting, taken, demand)


def from_keyboard(request: Request, setting: Setting, plans: list[Plan]) -> list[Taken]:
    if not all(plan.taken.typed for plan in plans):
        raise OrsatError(
            msg(
                "nothing was measured: give a FILE, values such as --o2 and --co, "
                "--profile with --connect, or --site with --live or --since"
            )
        )
    basis = _basis(request, setting, says_so=True)
    return [replace(plan.taken, basis=basis) for plan in plans]


def _basis(request: Request, setting: Setting, says_so: bool) -> Basis:
    stated = request.basis or (setting.instrument and setting.instrument.basis)
    if not stated and says_so:
        note(msg("the gases are taken as dry; say --basis wet if they are not"))
    return stated or "dry"


def _derived(blocks: Iterable[Samples], setting: Setting) -> Iterator[Readings]:
    return (derive(block, {setting.boiler: setting.visit.method.boiler}) for block in blocks)


def _averaged(plan: Plan, log: TimeSeries, source: Text, demand: Demand) -> Taken:
    if not len(log.time_ms):
        period = "" if plan.since_ms is None and plan.until_ms is None else " in that period"
        raise OrsatError(msg("{en}: no readings{period}", en=source.en, period=period))
    return replace(
        plan.taken, source=source, log=log, stretch=find_stretch(log, demand, plan.taken.load)
    )


def _distinct(setting: Setting, taken: list[Taken], demand: Demand) -> list[Taken]:
    """The points of one log. High and low fire are found unasked, if the rules want both."""
    first = taken[0]
    wants_both = {"high", "low"} <= set(setting.visit.pack.procedure.points)
    if wants_both and len(taken) == 1 and first.log and not first.load:
        low = replace(first, load="low", stretch=find_stretch(first.log, demand, "low"))
        if _load_pct(first) - _load_pct(low) >= _LOADS_APART_PCT:
            return [replace(first, load="high"), low]
    for one, other in combinations(taken, 2):
        too_alike = one.load != other.load and abs(_load_pct(one) - _load_pct(other)) < 1
        if too_alike or _times(one) & _times(other) or not _told_apart(one, other):
            raise OrsatError(
                msg(
                    "the log does not tell '{en}' from '{other_en}'; give each --point its "
                    "own since=TIME and until=TIME",
                    en=one.label.en,
                    other_en=other.label.en,
                )
            )
    return taken


def _told_apart(one: Taken, other: Taken) -> bool:
    """Within one period, only the load can; which stretch came before an adjustment is unknown."""
    same_period = one.log and other.log and np.array_equal(one.log.time_ms, other.log.time_ms)
    return not same_period or one.phase == other.phase


def _times(taken: Taken) -> set[int]:
    return (
        set(taken.log.time_ms[taken.stretch.rows].tolist())
        if taken.log and taken.stretch
        else set()
    )


def _load_pct(taken: Taken) -> float:
    if taken.log is None or taken.stretch is None:
        return np.nan
    return float(taken.log.column("load_pct")[taken.stretch.rows].mean())
