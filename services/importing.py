"""A log file into a site's database, for `orsat import` and for uploads alike."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..acquisition.files.fuel_names import fuel_named
from ..acquisition.files.log import open_log
from ..acquisition.files.options import FileOptions
from ..acquisition.files.problems import quoted
from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..analysis.readings.derive import derive
from ..analysis.readings.records import Readings, Samples
from ..config.site import Site, site_boilers, site_fuels
from ..storage.clock import now_ms
from ..storage.readings.ingest import add_readings
from ..storage.records.sites import introduce_site
from ..storage.schema import DAY_MS
from ..storage.sql.database import Database


class Import:
    """Making one understands the file, or raises `OrsatError`; nothing is stored until `store`."""

    def __init__(
        self, site: Site, analyzer: str, path: Path, options: FileOptions, name: str | None = None
    ) -> None:
        self._site, self._analyzer, self._settings = site, analyzer, site.analyzer(analyzer)
        self._boilers = site_boilers(site)
        self._zone = options.zone or site.zone
        self.log = open_log(path, replace(options, zone=self._zone), need_dates=True, name=name)
        self.notes = [*self.log.notes, *self._what_the_site_settles()]
        self.rows = self.added = 0
        self.statuses: Counter[str] = Counter()
        self.span_ms: tuple[int, ...] = ()  # the first and the last time

    def _what_the_site_settles(self) -> Iterator[str]:
        log, basis, analyzer = self.log, self._settings.basis, quoted(self._analyzer)
        if not log.states_offset:
            yield f"times are taken to be in {self._zone}; --timezone changes that"
        if not log.basis and "basis" not in log.text_columns:
            yield f"basis is {basis}, as for analyzer {analyzer}"
        elif log.basis and log.basis != basis:
            yield f"analyzer {analyzer} is {basis}, but the file's basis is kept"
        burnt = self._boilers[self._settings.boiler].fuel
        if log.first_fuel and fuel_named(log.first_fuel, site_fuels(self._site)) != burnt:
            named = quoted(log.first_fuel)
            yield f"the file's fuel is {named}; the boiler's, {burnt.name}, is used"

    def samples(self) -> Iterator[Samples]:
        settings = self._settings
        return self.log.samples(self._analyzer, settings.boiler, settings.basis or "dry")

    def store(self, database: Database, blocks: Iterable[Samples]) -> None:
        """Commit the blocks of `samples()`, one by one. A failure says how far it got."""
        introduce_site(database, self._site)
        try:
            for samples in blocks:
                readings = derive(samples, self._boilers)
                self._count(readings, add_readings(database, readings))
        except (OrsatError, OSError, KeyboardInterrupt) as error:
            raise OrsatError(
                msg(
                    "{error}\nRows stored before that: {rows} ({added} new). Importing again "
                    "adds only what is missing.",
                    error=str(error) or "interrupted",
                    rows=self.rows,
                    added=self.added,
                )
            ) from None

    def _count(self, readings: Readings, added: int) -> None:
        self.rows += len(readings)
        self.added += added
        self.statuses.update(readings.status)
        times = readings.samples.time_ms
        ends = (int(times.min()), int(times.max()), *self.span_ms)
        self.span_ms = min(ends), max(ends)

    @property
    def warnings(self) -> list[str]:
        """What the user must know once the rows are stored."""
        days = self._site.storage.retention_days
        if not (days and self.span_ms and self.span_ms[0] < now_ms() - days * DAY_MS):
            return []
        return [
            f"some of these readings are older than retention_days = {days:g}, so the daemon will"
            " delete them and keep only their summaries; raise or remove that key to keep them"
        ]

    def document(self) -> dict[str, Any]:
        """The outcome, for JSON."""
        first_ms, last_ms = self.span_ms or (None, None)
        return {
            "analyzer": self._analyzer,
            "rows": self.rows,
            "added": self.added,
            "already_stored": self.rows - self.added,
            "first_ms": first_ms,
            "last_ms": last_ms,
            "statuses": dict(self.statuses),
            "notes": self.notes,
            "problems": [*self.log.problems, *self.warnings],
        }
