"""Inspections and logs for tests."""

import json
from datetime import UTC, date, datetime, timedelta
from functools import cache

import numpy as np
from click.testing import CliRunner

from orsat.analysis.fuels.catalogue import find_fuel
from orsat.analysis.readings.boiler import Boiler
from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Sample, Samples
from orsat.cli.main import orsat
from orsat.config.boiler import BoilerSettings
from orsat.inspection.inspection import Inspection, inspect
from orsat.inspection.measuring.figures import Method
from orsat.inspection.measuring.log import collect
from orsat.inspection.measuring.measurement import Taken
from orsat.inspection.measuring.stretch import find_stretch
from orsat.inspection.records.record import Subject
from orsat.inspection.rules.pack import load_pack

CERTIFIED = {"draught_pa": -10.0, "water_out_temp_c": 75.0}  # what a German certificate wants too
GOOD = {"o2_pct": 3.0, "co_ppm": 40.0, "flue_temp_c": 180.0, "air_temp_c": 20.0}
NOW = datetime(2026, 3, 10, 12, tzinfo=UTC)
YESTERDAY = datetime.now(UTC).date() - timedelta(1)  # which has begun in every zone
START_MS = round(NOW.timestamp() * 1000)

NAMED = Subject(site="Plant", technician="T", analyzer="A", calibration_due=date(2099, 1, 1))

pack_named = cache(load_pack)
fuel_named = cache(find_fuel)


def make_visit(rules="good-practice", fuel="natural-gas", kw=100, subject=None, **facts):
    boiler = {key: facts.pop(key) for key in ("condensing",) if key in facts}
    keys = {"built": "commissioned_on", "input_kw": "rated_input_kw"}
    inspection = {key: facts.pop(short) for short, key in keys.items() if short in facts}
    settings = BoilerSettings(
        fuel=fuel, rated_kw=kw, inspection={**inspection, "facts": facts}, **boiler
    )
    return Inspection(
        pack_named(rules), settings, Method(Boiler(fuel_named(fuel))), subject or NAMED, UTC
    )


def typed(visit, when=NOW, **values):
    """The record of one typed reading: `GOOD`, with changes. None leaves a value out."""
    return inspect(visit, [point(**values)], when)


def point(load=None, phase=None, basis="dry", **values):
    values = {name: value for name, value in (GOOD | values).items() if value is not None}
    smoke = (values["smoke_number"],) * 3 if "smoke_number" in values else ()
    return Taken(load, phase, values, basis, smoke)


def make_log(seconds, clock="dated", states=None, **columns):
    """A natural-gas log: `GOOD`, with the columns given as numbers or arrays."""
    size = len(seconds)
    columns = {name: np.broadcast_to(values, size) for name, values in (GOOD | columns).items()}
    rows = [
        Sample(
            "a", "b", "dry", START_MS + round(1000 * second), 0,
            {name: float(column[row]) for name, column in columns.items()},
            states[row] if states else "ok",
        )
        for row, second in enumerate(seconds)
    ]  # fmt: skip
    return collect([derive(Samples.of(rows), {"b": Boiler(fuel_named("natural-gas"))})], clock)


def logged(visit, log):
    return inspect(visit, [Taken(log=log, stretch=find_stretch(log, visit.demand()))], NOW)


def check_of(record, check_id):
    return next((check for check in record.checks if check.id == check_id), None)


def ids(notes):
    return {note.id for note in notes}


def run(*arguments, **options):
    return CliRunner().invoke(orsat, list(map(str, arguments)), catch_exceptions=False, **options)


def run_json(*arguments):
    done = run(*arguments, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def write_log(path, rows=200, day="2026-03-10", hour=12, step_s=1, **columns):
    columns = {n: np.broadcast_to(v, rows) for n, v in (GOOD | columns).items() if v is not None}
    lines = [",".join(["time", *columns])]
    for row in range(rows):
        minutes, seconds = divmod(row * step_s, 60)
        time = f"{day}T{hour + minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        lines.append(",".join([time, *(str(column[row]) for column in columns.values())]))
    path.write_text("\n".join(lines), encoding="utf-8")
    return path
