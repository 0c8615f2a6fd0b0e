"""Sites and readings for storage tests, made without the analysis."""

import json

import numpy as np

from orsat.analysis.quantities import DERIVED
from orsat.analysis.readings.records import AlarmEvent, Readings, Samples
from orsat.config import load_site
from orsat.storage import read_readings

T0 = 1_767_225_600_000  # 2026-01-01T00:00Z


def make_site(folder, url="sqlite:///orsat.db", site_id="plant", fuel="methane", **storage):
    """Writes `folder`/site.toml and loads it."""
    folder.mkdir(exist_ok=True)
    keys = "\n".join(f"{key} = {json.dumps(v)}" for key, v in ({"url": url} | storage).items())
    (folder / "site.toml").write_text(
        f"[site]\nid = {json.dumps(site_id)}\n[storage]\n{keys}\n"
        f'[boilers.b1]\nfuel = "{fuel}"\nair_temp_c = 20\n'
        '[analyzers.stack]\nboiler = "b1"\nbasis = "dry"\n'
    )
    return load_site(folder / "site.toml")


def make_readings(times_ms, **given):
    """Each keyword is a field or a quantity: one value for all rows, or one for each."""
    count = len(times_ms)

    def column(name, default=None):
        value = given.pop(name, default)
        return list(value) if isinstance(value, list | range | np.ndarray) else [value] * count

    fields = {"analyzer": "stack", "boiler": "b1", "basis": "dry", "state": "ok", "note": ""}
    fields |= {"borrowed": None, "tiebreak": 0, "time_uncertain": False}
    results = {"status": "ok", "reason": "", "assumed": "", "fuel": "methane", "method": 1}
    fields = {name: column(name, default) for name, default in fields.items()}
    results = {name: column(name, default) for name, default in results.items()}
    values = {name: np.array(column(name), dtype=float) for name in list(given)}
    derived = {name: values.pop(name) for name in list(values) if name in DERIVED}
    samples = Samples(time_ms=np.array(times_ms, dtype=np.int64), measured=values, **fields)
    return Readings(samples, derived=derived, **results)


def numbered(first, count, **given):
    """Readings a second apart, whose CO is their number."""
    numbers = range(first, first + count)
    return make_readings([T0 + 1000 * n for n in numbers], co_ppm=numbers, **given)


def stored(database, quantity="co_ppm", **filters):
    blocks = read_readings(database, **filters)
    return [value for block in blocks for value in block.columns[quantity].tolist()]


def make_event(sequence, **changes):
    fields = {"id": f"event-{sequence}", "sequence": sequence, "time_ms": T0 + sequence}
    fields |= {"boiler": "b1", "alarm": "co-high", "event": "raised", "priority": "high"}
    fields |= {"active": True, "acknowledged": False, "message": "CO is high"}
    fields |= {"message_key": "alarm.above", "message_values": {"value": 412.5, "unit": "ppm"}}
    return AlarmEvent(**fields | changes)


def sql(database, statement):
    """Run a statement as a person at a console would."""
    with database.transaction() as connection:
        result = connection.exec_driver_sql(statement)
        return [tuple(row) for row in result] if result.returns_rows else None
