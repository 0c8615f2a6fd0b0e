"""`orsat analyze`: every row of a file, with no database."""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC
from pathlib import Path
from typing import get_args

import click
import numpy as np

from ...acquisition.files.fuel_names import fuel_named
from ...acquisition.files.log import MOST_FUEL_NAMES, LogFile, RowBlock
from ...acquisition.files.options import FileOptions
from ...acquisition.files.problems import quoted
from ...acquisition.files.times.stamps import NO_TIME, Integers
from ...acquisition.files.writing import Columns, reading_columns
from ...analysis.errors import OrsatError
from ...analysis.fuels.fuel import Fuel
from ...analysis.messages import joined, msg
from ...analysis.quantities import DERIVED
from ...analysis.readings.boiler import Boiler
from ...analysis.readings.derive import derive
from ...analysis.readings.past import RecentPast
from ...analysis.readings.records import Basis, Readings, Samples
from ..file_options import file_argument, file_options, open_and_describe, with_progress
from ..fuel_options import (
    chosen_fuel,
    condensing_option,
    economiser_option,
    extra_fuels,
    fuel_option,
    fuels_option,
    moisture_option,
)
from ..language import say
from ..output import note
from ..reading_output import format_option, print_readings, status_counts
from ..typed_options import NUMBER


@click.command()
@file_argument
@fuel_option
@fuels_option
@moisture_option
@click.option(
    "--basis",
    type=click.Choice(get_args(Basis), case_sensitive=False),
    help="Of the gas values, where the file does not say. Dry by default.",
)
@click.option(
    "--air-temp", type=NUMBER, metavar="C", help="Combustion air, where the file has none."
)
@click.option("--air-rh", type=NUMBER, metavar="PCT", help="Its relative humidity, likewise.")
@click.option("--pressure", type=NUMBER, metavar="KPA", help="Absolute pressure, likewise.")
@condensing_option
@economiser_option
@click.option(
    "--confirm", multiple=True, metavar="DOUBT", help="Overrule a doubt. May be repeated."
)
@format_option
@file_options
def command(
    file: Path,
    fuel_name: str | None,
    fuels_file: Path | None,
    moisture: float | None,
    basis: Basis | None,
    air_temp: float | None,
    air_rh: float | None,
    pressure: float | None,
    condensing: bool | None,
    economiser: bool,
    confirm: tuple[str, ...],
    output_format: str,
    file_options: FileOptions,
) -> None:
    """Excess air, losses and efficiency for every row of FILE.

    FILE is a CSV, TSV, xlsx, xls or ods log, a testo TJF or a ZIV XML file. Which column was taken
    for what goes to standard error.
    """
    extra = extra_fuels(fuels_file)
    given = None
    if fuel_name or moisture is not None:
        given = chosen_fuel(fuel_name, fuels_file, moisture)
    log = open_and_describe(file, file_options)
    first_fuel = given or next(filter(None, (fuel_named(n, extra) for n in log.first_fuels)), None)
    if not first_fuel:
        unknown = msg("the file's fuel {name} is not known", name=quoted(log.first_fuel))
        advice = msg("give the fuel with --fuel or --fuels; `orsat fuel` lists them")
        raise OrsatError(joined([unknown, advice] if log.first_fuel else [advice]))
    template = Boiler(
        first_fuel,
        air_temp_c=air_temp,
        air_rh_pct=air_rh,
        pressure_kpa=pressure,
        condensing=condensing,
        economiser=economiser,
        confirmed_doubts=frozenset(confirm),
    )
    _say_what_is_assumed(log, basis, air_temp)
    names = [
        *(["time"] if log.timed else []),
        *(role for role in ("boiler", "analyzer") if role in log.text_columns),
        *("fuel", "basis", "status", "reason", *log.quantities, *DERIVED, "assumed"),
    ]
    zone = file_options.zone or (UTC if log.states_offset else None)
    fuels = _Fuels(template, extra, given)

    def columns() -> Iterator[Columns]:
        statuses: Counter[str] = Counter()
        assumed: set[str] = set()
        blocks = log.blocks(basis or "dry")
        for block in with_progress(log, blocks, show_bar=not sys.stdout.isatty()):
            readings = fuels.derive(block)
            statuses.update(readings.status)
            assumed.update(*(text.split("; ") for text in set(readings.assumed) if text))
            written = {} if log.dated else {"time": block.written_time}
            yield reading_columns(readings, zone, [n for n in names if n not in written]) | written
        if output_format != "table" and {"co_ppm", "no_ppm", "nox_ppm", "so2_ppm"} & set(names):
            assumed.add(msg("mg/Nm³ at {temp_c:g} °C", temp_c=0))
        if assumed:
            note(msg("assumed: {names}", names=joined(map(say, sorted(assumed)))))
        note(msg("rows: {counts}", counts=status_counts(statuses) or msg("none")))

    print_readings(names, columns(), output_format)


def _say_what_is_assumed(log: LogFile, basis: Basis | None, air_temp: float | None) -> None:
    if log.timed and not log.dated:
        note(msg("times are shown as written: {time_doubt}", time_doubt=log.time_doubt))
    if "basis" in log.text_columns or log.basis:
        if basis:
            note(msg("--basis serves only where the file states no basis"))
    elif not basis:
        note(msg("basis is assumed to be dry, as portables measure; for a probe, say --basis wet"))
    if not {"o2_pct", "co2_pct"} & set(log.quantities):
        note(msg("no O₂ was found, so nothing can be derived; name it with --map o2_pct=COLUMN"))
    elif "flue_temp_c" not in log.quantities:
        note(
            msg(
                "no flue temperature was found, so there is no efficiency; --map flue_temp_c=COLUMN"
            )
        )
    elif "air_temp_c" not in log.quantities and air_temp is None:
        note(
            msg("no air temperature was found, so there is no efficiency; give it with --air-temp")
        )
    elif "air_temp_c" in log.quantities and air_temp is not None:
        note(
            msg(
                "--air-temp serves only where the file's is missing; --map air_temp_c= ignores that"
            )
        )


class _Fuels:
    """Gives each row its fuel.

    A name spelt exactly as ours is that row's own. `--fuel` serves all other rows, and without it
    an instrument's name for a fuel is translated.
    """

    def __init__(self, template: Boiler, extra: dict[str, Fuel], given: Fuel | None) -> None:
        self._template, self._extra, self._given = template, extra, given
        self._boilers: dict[str, Boiler] = {}  # by the name in the file
        self._unknown: set[str] = set()
        self._past, self._last_ms = RecentPast(), 0

    def derive(self, block: RowBlock) -> Readings:
        for name in dict.fromkeys(block.fuel):
            if name not in self._boilers:
                self._learn(name)
        samples = block.samples
        sources = samples.analyzer
        if any(samples.boiler):  # each boiler has a past of its own
            sources = list(map("/".join, zip(samples.boiler, sources, strict=True)))
        by_fuel = replace(
            samples, boiler=block.fuel, analyzer=sources, time_ms=self._times(samples)
        )
        readings = derive(by_fuel, self._boilers, self._past)
        readings.samples = samples
        if self._unknown:
            self._void(readings, block.fuel)
        return readings

    def _times(self, samples: Samples) -> Integers:
        """A row with no time counts as no later than the one before, so that nothing seems old."""
        times = np.concatenate([[self._last_ms], samples.time_ms])
        known = np.flatnonzero(times != NO_TIME)
        if not self._last_ms and len(known) > 1:
            times[0] = times[known[1]]
        times = times[np.maximum.accumulate(np.where(times == NO_TIME, 0, np.arange(len(times))))]
        self._last_ms = int(times[-1])
        return times[1:]

    def _learn(self, name: str) -> None:
        if len(self._boilers) >= MOST_FUEL_NAMES:
            raise OrsatError(
                msg(
                    "over {limit} fuels are named; --map fuel= ignores them",
                    limit=MOST_FUEL_NAMES,
                )
            )
        own = fuel_named(name, self._extra)
        fuel = own if own and own.name == name else self._given or own
        if fuel and self._given and fuel.name == self._given.name:
            fuel = self._given  # which has the moisture that was typed
        self._boilers[name] = replace(self._template, fuel=fuel or self._template.fuel)
        if not fuel:
            self._unknown.add(name)
            note(
                msg(
                    "fuel {name} is not known, so its rows are invalid; --fuel serves them",
                    name=quoted(name),
                )
            )
        elif name and fuel is self._given and fuel.name != name:
            note(
                msg(
                    "the file's fuel is {name}; {fuel} is used, as --fuel says",
                    name=quoted(name),
                    fuel=fuel.name,
                )
            )
        elif name and fuel.name != name:
            note(
                msg(
                    "the file's fuel {name} is taken for {fuel}; --fuel changes that",
                    name=quoted(name),
                    fuel=fuel.name,
                )
            )
        elif name and self._given and self._given.name != name:
            note(
                msg(
                    "rows that name {name} keep that fuel; --map fuel= gives them --fuel",
                    name=quoted(name),
                )
            )

    def _void(self, readings: Readings, names: list[str]) -> None:
        rows = [row for row, name in enumerate(names) if name in self._unknown]
        for row in rows:
            reason = (
                msg("unknown fuel {name}", name=quoted(names[row]))
                if names[row]
                else msg("no fuel is named")
            )
            readings.status[row], readings.reason[row] = "invalid", reason
            readings.fuel[row], readings.assumed[row] = names[row], ""
        for values in readings.derived.values():
            values[rows] = float("nan")
