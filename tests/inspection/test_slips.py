"""One ordinary slip never passes a failing boiler, and sound tests need no confirmation.

Slips that no program can see are in `UNSEEN`, each with the reason.
"""

import os
import random
from dataclasses import replace
from datetime import date

import pytest

from orsat.analysis.errors import OrsatError
from orsat.config.inspection import SHIPPED_RULES
from orsat.inspection.records.record import Subject
from orsat.services.inspect import judge
from orsat.services.inspecting.request import InspectionRequest, PointRequest

# With ORSAT_SLIP_ROUNDS, every fault meets every slip so many times. Without, a sample is tried.
ROUNDS = int(os.environ.get("ORSAT_SLIP_ROUNDS", "0"))
NEW = date(2020, 1, 1)
BOILERS = {
    "good-practice": {"rated_kw": 300},
    "br-conama436": {"rated_kw": 20_000, "commissioned_on": date(2000, 1, 1)},
    "de-1bimschv": {"rated_kw": 300},
    "de-44bimschv": {"rated_kw": 2000, "commissioned_on": NEW},
    "es-gas": {"rated_kw": 24},
    "es-rite": {"rated_kw": 1200},
    "eu-mcpd": {"rated_kw": 2000, "commissioned_on": NEW},
    "fr-r224": {"rated_kw": 1200, "commissioned_on": NEW, "facts": {"carrier": "hot-water"}},
    "it-dpr74": {"rated_kw": 300, "commissioned_on": NEW},
    "uk-tb143": {"rated_kw": 24},
    "us-jjjjjj": {"rated_kw": 2000, "fuel": "gas-oil"},
}
FAULTS = {
    "co": lambda chance: {"co_ppm": chance.randint(1100, 4000)},
    "heat": lambda chance: {
        "o2_pct": chance.uniform(10.5, 11.5),
        "flue_temp_c": chance.randint(305, 320),
    },
    "nox": lambda chance: {"nox_ppm": chance.randint(220, 400)},
}
JUDGED_ON = {
    "heat": ("good-practice", "de-1bimschv", "de-44bimschv", "es-rite", "fr-r224", "it-dpr74"),
    "nox": ("br-conama436", "de-44bimschv", "eu-mcpd"),
    "co": SHIPPED_RULES,
}
UNSEEN = {
    # The result is the reading of a sound boiler: a little CO, and NOx that these rules ignore.
    ("co", "swap co_ppm nox_ppm"),
    ("nox", "swap co_ppm nox_ppm"),
}


def sound(chance):
    return {
        "o2_pct": chance.uniform(2.5, 4.5),
        "co_ppm": chance.randint(5, 30),
        "nox_ppm": chance.randint(15, 30),
        "flue_temp_c": chance.randint(110, 160),
        "air_temp_c": chance.randint(14, 30),
        "water_in_temp_c": 55,
        "water_out_temp_c": 75,
        "draught_pa": -10,
        "radiation_loss_pct": 1,
        "inlet_co2_pct": 0.1,
    }


def slips(values, chance):
    """Each slip's name, and the values as they are then typed."""
    temperatures = [name for name in values if name.endswith("_temp_c")]
    yield "°F", values | {name: values[name] * 1.8 + 32 for name in temperatures}
    for name in ("flue_temp_c", "air_temp_c"):
        yield f"°F {name}", values | {name: values[name] * 1.8 + 32}
    if values["co_ppm"] >= 1000:
        yield "thousands mark", values | {"co_ppm": f"{values['co_ppm'] / 1000:.3f}"}
    for name in ("o2_pct", "co_ppm", "nox_ppm", "flue_temp_c", "air_temp_c"):
        yield f"extra zero {name}", values | {name: 10 * values[name]}
    for one, other in (
        ("flue_temp_c", "air_temp_c"),
        ("o2_pct", "co_ppm"),
        ("co_ppm", "nox_ppm"),
        ("water_in_temp_c", "water_out_temp_c"),
    ):
        yield f"swap {one} {other}", values | {one: values[other], other: values[one]}
    for name, share in (("probe out", 0.01), ("probe half out", chance.uniform(0.2, 0.45))):
        air = {"o2_pct": 20.95, "co_ppm": 0, "nox_ppm": 0, "flue_temp_c": values["air_temp_c"]}
        yield name, values | {key: air[key] + share * (values[key] - air[key]) for key in air}
    yield "thermocouple out", values | {"flue_temp_c": values["air_temp_c"] + chance.uniform(0, 4)}


def some(cases, count, chance):
    cases = list(cases)
    return cases if ROUNDS else chance.sample(cases, count)


def verdict(rules, values, load=None, **changes):
    request = InspectionRequest(rules, fuel="natural-gas", subject=Subject(actions="Adjusted"))
    points = [PointRequest(load, "after", values)]
    if rules == "us-jjjjjj":
        points.append(PointRequest(load, "before", values))
    if rules == "uk-tb143" and load is None:
        points.append(PointRequest("low", "after", sound(random.Random(0))))
    try:
        return judge(replace(request, **BOILERS[rules] | changes), points).verdict
    except OrsatError:
        return "refused"


@pytest.mark.parametrize("rules", SHIPPED_RULES)
def test_a_slip_never_passes_a_failing_boiler(rules):
    chance = random.Random(rules)
    faults = [name for name, packs in JUDGED_ON.items() if rules in packs]
    for fault in some(faults * (ROUNDS or 1), 1, chance):
        good = sound(chance)
        values = good | FAULTS[fault](chance)
        assert (verdict(rules, good), verdict(rules, values)) == ("pass", "fail"), values
        tried = some(slips(values, chance), 5, chance)
        passed = {name for name, typed in tried if verdict(rules, typed) == "pass"}
        assert {(fault, name) for name in passed} <= UNSEEN, values
        assert verdict(rules, good, "low") == "incomplete"  # where the fault does not show
        if (kw := BOILERS[rules]["rated_kw"]) >= 1000:
            assert verdict(rules, values, rated_kw=f"{kw / 1000:.3f}") != "pass"


@pytest.mark.parametrize("rules", SHIPPED_RULES)
def test_a_slip_that_can_be_seen_never_fails_a_sound_boiler(rules):
    chance = random.Random(rules)
    seen = [
        (name, typed)
        for _ in range(ROUNDS or 1)
        for name, typed in slips(sound(chance), chance)
        if name == "°F" or name.startswith(("probe", "thermocouple", "swap flue"))
    ]
    for name, typed in some(seen, 1, chance):
        assert verdict(rules, typed) in ("incomplete", "refused"), (name, typed)
