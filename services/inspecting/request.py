"""What a person says of an inspection and of each of its load points."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any

from ...acquisition.files.options import FileOptions
from ...analysis.fuels.fuel import Fuel
from ...analysis.readings.records import Basis, Sample
from ...config.analyzer import AnalyzerSettings
from ...config.boiler import BoilerSettings
from ...config.site import Site
from ...inspection.measuring.stretch import Stretch
from ...inspection.records.record import Subject
from ...inspection.rules.pack_tables import Load, Phase

Typed = str | float  # text is kept as it was typed, since `1.200` can be read two ways
Tell = Callable[[str], None]  # takes the notes that arise on the way


def ignore(_note: str) -> None:
    """For a caller that shows no notes."""


@dataclass(frozen=True)
class PointRequest:
    """Typed `values`, which may fill the gaps of a `file`, of `samples` or of a stored period."""

    load: Load | None = None
    phase: Phase | None = None
    values: Mapping[str, Typed] = field(default_factory=dict)
    smoke: Sequence[Typed] = ()  # one for each sample
    file: Path | None = None
    since: datetime | None = None  # of the file, or else of the site's stored readings
    until: datetime | None = None
    samples: Sequence[Sample] | None = None  # as a live analyzer gave them
    stretch: Stretch | None = None  # of `samples`; the steadiest is found unless given
    cut_short: bool = False

    @property
    def reads_stored(self) -> bool:
        return self.file is None and bool(self.since or self.until)


@dataclass(frozen=True)
class InspectionRequest:
    """What is given here goes before what the site or `settings` says."""

    rules: str | None = None
    duty: str | None = None  # the routine one unless given
    confirm: Sequence[str] = ()  # the ids of doubts that the technician overrules
    site: Site | None = None
    site_file: Path | None = None  # that `site` came from, to see how its numbers were written
    boiler: str | None = None  # of the site, or just a name
    settings: BoilerSettings | None = None  # of a boiler that belongs to no site
    analyzer: str | None = None  # of the site, or just a model
    instrument: AnalyzerSettings | None = None  # an analyzer that belongs to no site
    fuel: str | None = None
    fuels: Mapping[str, Fuel] = field(default_factory=dict)
    basis: Basis | None = None
    rated_kw: Typed | None = None
    rated_input_kw: Typed | None = None
    plant_kw: Typed | None = None  # of all the boilers that the rules count together
    plant_input_kw: Typed | None = None
    commissioned_on: date | None = None
    condensing: bool | None = None
    economiser: bool = False
    facts: Mapping[str, bool | str] = field(default_factory=dict)
    average_s: float | None = None
    time: datetime | None = None  # of values that carry no date; now unless given
    subject: Subject = field(default_factory=Subject)
    corrects: int | None = None
    file_options: FileOptions = field(default_factory=FileOptions)  # `decimal` is for typing too
    visit: dict[str, Any] | None = None  # kept in the record as it is
