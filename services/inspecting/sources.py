"""The log behind each load point: a file, live samples or a stored period."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ...acquisition.files.fuel_names import fuel_named
from ...acquisition.files.log import LogFile, open_log
from ...analysis.errors import OrsatError
from ...analysis.fuels.catalogue import find_fuel
from ...analysis.fuels.names import fuel_label
from ...analysis.messages import msg
from ...analysis.readings.derive import derive
from ...analysis.readings.past import RecentPast
from ...analysis.readings.records import Basis, Readings, Sample, Samples
from ...inspection.measuring.log import TimeSeries, collect
from ...inspection.measuring.measurement import Taken
from ...inspection.measuring.stretch import find_stretch
from ...inspection.records.record import Clock
from ...inspection.records.text import say, translated
from ...inspection.rules.fuel_class import same_class
from ...storage.readings.queries import read_readings
from ...storage.sql.database import Database
from .request import InspectionRequest, PointRequest, Tell
from .setting import Setting, zone_of


def open_files(
    request: InspectionRequest, points: Sequence[PointRequest], tell: Tell
) -> dict[Path, LogFile]:
    options, files = replace(request.file_options, zone=zone_of(request)), {}
    for path in dict.fromkeys(point.file for point in points if point.file):
        if path.suffix.lower() == ".toml":
            raise OrsatError(
                msg(
                    "{path} is no log; give a site file with --site, a pack with --rules", path=path
                )
            )
        files[path] = open_log(path, options)
        for line in files[path].notes:
            tell(line)
    return files


def live_log(setting: Setting, samples: Sequence[Sample]) -> TimeSeries:
    return collect(_derived([(Samples.of(samples), ())], setting))


class Sources:
    """Reads the points of one inspection."""

    def __init__(
        self,
        request: InspectionRequest,
        setting: Setting,
        files: Mapping[Path, LogFile],
        database: Database | None,
        tell: Tell,
    ) -> None:
        self._request, self._setting, self._files = request, setting, files
        self._database, self._tell = database, tell
        self._demand = setting.visit.demand()

    def take(self, point: PointRequest) -> Taken:
        """The point with its log and stretch, but not yet its typed values."""
        return _with_fuel_shown(self._with_log(point), self._setting)

    def _with_log(self, point: PointRequest) -> Taken:
        taken, analyzer = Taken(point.load, point.phase), self._setting.analyzer
        if point.samples is not None:
            log = live_log(self._setting, point.samples) if point.samples else None
            stretch = point.stretch or (find_stretch(log, self._demand) if log else None)
            source = say("report.source.live", name=analyzer)
            cut_short = point.cut_short or not point.samples
            return replace(taken, source=source, log=log, stretch=stretch, cut_short=cut_short)
        if point.file:
            name = point.file.name.encode(errors="replace").decode()
            log, kind = self._of_file(self._files[point.file], point), "file"
        elif point.reads_stored:
            name, log, kind = analyzer, self._of_database(point), "stored"
        elif point.values or point.smoke:
            return replace(taken, basis=self._basis(says_so=True))
        else:
            raise OrsatError(
                msg(
                    "nothing was measured: give a FILE, values such as --o2 and --co, "
                    "--profile with --connect, or --site with --live or --since"
                )
            )
        if not len(log.time_ms) and (point.since or point.until):
            raise OrsatError(msg("{name}: no readings in that period", name=name))
        if not len(log.time_ms):
            raise OrsatError(msg("{name}: no readings", name=name))
        stretch = find_stretch(log, self._demand, point.load)
        return replace(
            taken, source=say(f"report.source.{kind}", name=name), log=log, stretch=stretch
        )

    def _of_file(self, file: LogFile, point: PointRequest) -> TimeSeries:
        setting, doubt = self._setting, file.time_doubt
        if not file.dated and (point.since or point.until):
            raise OrsatError(
                msg("{name}: a period needs dates, and {cause}", name=file.name, cause=doubt)
            )
        if not file.dated:
            self._tell(
                msg("{cause}; the inspection is dated by --date, or else today", cause=doubt)
            )
        basis = file.basis or self._basis(says_so="basis" not in file.text_columns)
        blocks = (
            (b.samples, b.fuel) for b in file.blocks_of(setting.analyzer, setting.boiler, basis)
        )
        clock: Clock = "dated" if file.dated else "elapsed" if file.timed else "none"
        log = collect(_derived(blocks, setting), clock, *self._period_ms(point))
        for line in file.problems:
            self._tell(line)
        return log

    def _of_database(self, point: PointRequest) -> TimeSeries:
        """The samples are derived again, since the fuel may have been corrected."""
        if self._database is None:
            raise OrsatError(
                msg("a period is of a FILE, or of the readings that --site has stored")
            )
        since_ms, until_ms = self._period_ms(point)
        stored = read_readings(
            self._database,
            boiler=self._setting.boiler,
            analyzer=self._setting.analyzer,
            since_ms=since_ms,
            until_ms=until_ms,
        )
        several = bool(self._setting.as_fired.other_fuels)
        blocks = ((block.samples, block.fuel if several else ()) for block in stored)
        return collect(_derived(blocks, self._setting))

    def _period_ms(self, point: PointRequest) -> tuple[int | None, int | None]:
        def ms(moment: datetime | None) -> int | None:
            if moment is None:
                return None
            zone = moment.tzinfo or self._setting.visit.zone
            return round(moment.replace(tzinfo=zone).timestamp() * 1000)

        since_ms, until_ms = ms(point.since), ms(point.until)
        if since_ms is not None and until_ms is not None and since_ms >= until_ms:
            raise OrsatError(msg("the period ends before it starts"))
        return since_ms, until_ms

    def _basis(self, says_so: bool) -> Basis:
        instrument = self._setting.instrument
        stated = self._request.basis or (instrument and instrument.basis)
        if not stated and says_so:
            self._tell(msg("the gases are taken as dry; say --basis wet if they are not"))
        return stated or "dry"


def _with_fuel_shown(taken: Taken, setting: Setting) -> Taken:
    others = (
        translated(fuel_label(name))
        for name in fuels_shown(taken)
        if "+" in name
        or not same_class(find_fuel(name, setting.fuels), setting.visit.method.boiler.fuel)
    )
    return replace(taken, other_fuels=tuple(others))


def fuels_shown(taken: Taken) -> list[str]:
    """That burnt in the averaged stretch, by what its log says."""
    if taken.log is None or taken.stretch is None:
        return []
    return list(dict.fromkeys(taken.log.fuel[taken.stretch.rows].tolist()))


def _derived(
    blocks: Iterable[tuple[Samples, Sequence[str]]], setting: Setting
) -> Iterator[Readings]:
    """Each block comes with the fuel that its rows name, if they do."""
    past, fuel = RecentPast(), setting.visit.method.boiler.fuel
    for samples, names in blocks:
        boilers = dict.fromkeys(samples.boiler, setting.as_fired)
        readings = derive(
            replace(samples, fuel=None), boilers, past, dict.fromkeys(boilers, fuel.name)
        )
        known = {
            name: named.name for name in set(names) if (named := fuel_named(name, setting.fuels))
        }
        if known:
            readings.fuel = [known.get(a, b) for a, b in zip(names, readings.fuel, strict=True)]
        yield readings
