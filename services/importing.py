"""A log file into a site's database, for `orsat import` and for uploads alike."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path, PurePath
from typing import Any

from ..acquisition.files.columns.headings import BASES
from ..acquisition.files.fuel_names import fuel_among
from ..acquisition.files.log import LogFile, examine_log
from ..acquisition.files.options import FileOptions
from ..acquisition.files.problems import quoted
from ..analysis.errors import OrsatError
from ..analysis.messages import joined, msg
from ..analysis.readings.derive import derive
from ..analysis.readings.past import RecentPast
from ..analysis.readings.records import Readings
from ..config.site import Site, site_boilers, site_fuels
from ..storage.clock import now_ms
from ..storage.readings.imports import ImportWriter
from ..storage.records.sites import introduce_site
from ..storage.schema import DAY_MS
from ..storage.sql.database import Database
from .import_choices import as_flags, choices_document, choices_key, recall, remember

_CLOCK_SLACK_MS = 300_000  # an instrument's clock may be a little ahead


class Import:
    """Making one understands the file. Nothing is stored until `store`, which refuses `doubts`."""

    def __init__(
        self,
        site: Site,
        analyzer: str,
        path: Path,
        options: FileOptions,
        name: str | None = None,
        *,
        recall_from: Database | None = None,
    ) -> None:
        """`recall_from` has the choices that were made for earlier files."""
        self.site, self.analyzer, self._settings = site, analyzer, site.analyzer(analyzer)
        self._boilers = site_boilers(site)
        self._understand(
            examine_log(path, replace(options, zone=options.zone or site.zone), name), options
        )
        self._key = choices_key(analyzer, self.log, options)
        self.notes: list[str] = []
        self.recalled = False
        if recall_from:
            recalled = recall(recall_from, self._key, self.log, options, bool(self.doubts))
            self.recalled = recalled != options
            if self.recalled:
                zone = recalled.zone or site.zone
                self._understand(self.log.with_options(replace(recalled, zone=zone)), recalled)
                template = msg(
                    "as for an earlier file with these headings: {options}; --fresh ignores that"
                )
                self.notes.append(template.fill(options=as_flags(choices_document(recalled))))
        self.notes += [*self.log.notes, *self._what_the_site_settles()]
        self.rows = self.added = 0
        self.number: int | None = None  # under which it is listed, once it has added something
        self.statuses: Counter[str] = Counter()
        self.span_ms: tuple[int, ...] = ()  # the first and the last time

    def _understand(self, log: LogFile, options: FileOptions) -> None:
        self.log, self.options, self.zone = log, options, options.zone or self.site.zone
        self.doubts = log.open_doubts(need_dates=True)
        boiler, extra = self._boilers[self._settings.boiler], site_fuels(self.site)
        names = [] if log.doubts else log.fuels_of(self.analyzer, self._settings.boiler)
        self._fuels = {name: fuel_among(name, boiler.fuels, extra) for name in names}
        if strangers := [name for name, fuel in self._fuels.items() if not fuel]:
            self.doubts.append(
                msg(
                    "the file's fuel {name} is not one of boiler {boiler}'s ({fuels}); add it to "
                    "other_fuels in the site file, or say --map fuel= to ignore the file's",
                    name=quoted(strangers[0]),
                    boiler=quoted(self._settings.boiler),
                    fuels=", ".join(fuel.name for fuel in boiler.fuels),
                )
            )

    def _what_the_site_settles(self) -> Iterator[str]:
        log, basis, analyzer = self.log, self._settings.basis or "dry", quoted(self.analyzer)
        if not log.states_offset:
            yield msg(
                "times are taken to be in {zone}; --timezone changes that", zone=str(self.zone)
            )
        if not log.basis and "basis" not in log.text_columns:
            yield msg("basis is {basis}, as for analyzer {name}", basis=BASES[basis], name=analyzer)
        elif log.basis and log.basis != basis:
            template = msg("the basis of analyzer {name} is {basis}, but the file's is kept")
            yield template.fill(name=analyzer, basis=BASES[basis])
        for name, fuel in self._fuels.items():
            if fuel and fuel != name:
                yield msg(
                    "the file's fuel {name} is taken for {fuel}", name=quoted(name), fuel=fuel
                )

    def refuse_doubts(self) -> None:
        if self.doubts:
            raise OrsatError(joined([self.log.name, joined(self.doubts, "\n")], ": "))

    def readings(self) -> Iterator[Readings]:
        """The file's rows as they would be stored. They are counted as they pass."""
        self.refuse_doubts()
        settings, past = self._settings, RecentPast()
        self.rows, self.span_ms = 0, ()
        self.statuses.clear()
        for block in self.log.blocks_of(self.analyzer, settings.boiler, settings.basis or "dry"):
            if self._fuels and self._boilers[settings.boiler].other_fuels:
                block.samples.fuel = [self._fuels.get(name) or name for name in block.fuel]
            readings = derive(block.samples, self._boilers, past)
            self.rows += len(readings)
            self.statuses.update(readings.status)
            times = readings.samples.time_ms
            ends = (int(times.min()), int(times.max()), *self.span_ms)
            self.span_ms = min(ends), max(ends)
            yield readings

    def store(
        self, database: Database, blocks: Iterable[Readings], *, agreed: bool = False
    ) -> None:
        """Commit the blocks of `readings()`, one by one. A failure says how far it got.

        `agreed` says that the user has seen a preview under these options.
        """
        self.refuse_doubts()
        introduce_site(database, self.site)
        name = PurePath(self.log.name).name
        writer, rows = ImportWriter(database, self.analyzer, self._settings.boiler, name), 0
        try:
            for readings in blocks:
                writer.add(readings)
                rows += len(readings)
            writer.close(finished=True)
        except (OrsatError, OSError, KeyboardInterrupt) as error:
            with suppress(OrsatError):
                writer.close(finished=False)
            raise OrsatError(
                msg(
                    "{error}\nRows stored before that: {rows} ({added} new). Importing again "
                    "adds only what is missing, and `orsat imports` can take them back.",
                    error=str(error) or msg("interrupted"),
                    rows=rows,
                    added=writer.added,
                )
            ) from None
        self.added, self.number = writer.added, writer.number
        if self.number:
            remember(database, self._key, self.options, self.number, agreed=agreed)

    @property
    def warnings(self) -> list[str]:
        """What the user must know of the rows that were read."""
        warnings: list[str] = []
        if self.span_ms and self.span_ms[1] > now_ms() + _CLOCK_SLACK_MS:
            last = datetime.fromtimestamp(self.span_ms[1] / 1000, self.site.zone)
            warnings.append(
                msg(
                    "warning: these readings reach into the future, up to {time}; check the "
                    "instrument's clock, --date-order and --timezone. `orsat imports` can take "
                    "an import back",
                    time=f"{last:%Y-%m-%d %H:%M}",
                )
            )
        days = self.site.storage.retention_days
        if days and self.span_ms and self.span_ms[0] < now_ms() - days * DAY_MS:
            warnings.append(
                msg(
                    "some of these readings are older than retention_days = {days:g}, so the "
                    "daemon will delete them and keep only their summaries; raise or remove that "
                    "key to keep them",
                    days=days,
                )
            )
        return warnings

    def document(self) -> dict[str, Any]:
        """The outcome, for JSON."""
        first_ms, last_ms = self.span_ms or (None, None)
        account = self.log.account
        return {
            "import": self.number,
            "analyzer": self.analyzer,
            "rows": self.rows,
            "added": self.added,
            "already_stored": self.rows - self.added,
            "first_ms": first_ms,
            "last_ms": last_ms,
            "statuses": dict(self.statuses),
            "lines": {
                "total": account.total,
                "read": account.read,
                "skipped": [{"reason": why, "lines": n} for why, n in account.skipped.items()],
            },
            "columns": [use._asdict() for use in self.log.columns],
            "notes": self.notes,
            "problems": [*self.log.problems, *self.warnings],
        }
