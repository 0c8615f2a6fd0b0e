"""Held, frozen and stuck values, and the steady ones that are none of these."""

from math import nan

import numpy as np
import pytest

from orsat.analysis import Boiler
from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.doubts import believable, doubts_in
from orsat.analysis.readings.past import RecentPast
from orsat.analysis.readings.records import Sample, Samples, channel_state_note, over_range_note

from ..samples import FIRING, GAS, derive_one

HOUR_S = 3600
BOILERS = {"b1": Boiler(GAS)}


def log(step_s, analyzer="stack", **columns):
    table = dict(
        zip(FIRING | columns, np.broadcast_arrays(*(FIRING | columns).values()), strict=True)
    )
    return [
        Sample(analyzer, "b1", "dry", 1000 * step_s * row, 0, {n: v[row] for n, v in table.items()})
        for row in range(len(table["o2_pct"]))
    ]


def found(rows, boilers=BOILERS, past=None):
    readings = derive(Samples.of(rows), boilers, past)
    return [" ".join(doubt.id for doubt in doubts_in(reason)) for reason in readings.reason]


@pytest.mark.parametrize("step_s", [0, 1, HOUR_S])
def test_values_held_through_a_stop_are_off_at_any_pace(step_s):
    rows = log(step_s, o2_pct=[3.1, 3.2, 3.2, 3.2, 3.4], load_pct=[40, 40, 0, 0, 35])
    assert found(rows) == ["", "", "held", "held", ""]
    assert derive(Samples.of(rows), BOILERS).status == ["ok", "ok", "off", "off", "ok"]


def test_a_burner_that_fires_at_a_load_of_zero_keeps_its_figures():
    rows = log(
        1, o2_pct=[3.1, 3.2, 3.3, 3.3, 3.2], flue_temp_c=[150, 151, 151, 151, 152], load_pct=0
    )
    assert found(rows) == ["idle"] * 5


def test_a_held_gas_may_creep_while_the_flue_stands_still():
    assert found(log(HOUR_S, o2_pct=[3, 3, 2.9, 2.8], load_pct=[30, 0, 0, 0]))[1:] == ["held"] * 3


def test_the_meter_tells_a_stop_in_its_first_row():
    rows = log(HOUR_S, o2_pct=[3, 2, 4], load_pct=[40, 0, 0], meter_flow_m3_h=[780, 6, 770])
    assert found(rows) == ["", "held", "idle"]
    rows[1].values["flue_temp_c"] = rows[2].values["flue_temp_c"] = 170
    assert found(rows) == ["", "no-fuel", "idle"]


def test_a_dead_analyzer_is_no_stop_while_the_meter_runs():
    rows = log(
        HOUR_S, o2_pct=[3, 0, 0, 0], load_pct=[40, 0, 0, 0], meter_flow_m3_h=[780, 770, 790, 0]
    )
    assert found(rows) == ["", "o2-zero", "o2-zero", "held"]


def test_values_that_ignore_the_load_are_frozen_wherever_the_blocks_end():
    rows = log(600, load_pct=[30, 35, 60, 70, 30, 30, 30], o2_pct=[3] * 6 + [3.1])
    expected = ["", "", "", "frozen", "frozen", "frozen", ""]
    assert found(rows) == expected
    past = RecentPast()
    assert [found([row], past=past)[0] for row in rows] == expected
    other = log(600, "second", o2_pct=np.linspace(3, 4, 7))
    assert found([row for pair in zip(rows, other, strict=True) for row in pair])[::2] == expected
    confirmed = {"b1": Boiler(GAS, confirmed_doubts={"frozen"})}
    assert found(rows, confirmed) == [""] * 7


@pytest.mark.parametrize("step_s", [20, 900])
def test_a_long_file_gives_what_its_rows_give_a_few_at_a_time(step_s):
    rng, size = np.random.default_rng(step_s), 3000

    def runs(*values):
        lengths = rng.choice([1, 2, 5, 150], size, p=[0.7, 0.2, 0.09, 0.01])
        return np.repeat(rng.choice(values, size), lengths)[:size]

    load = runs(0, 30, 35, 50, 60, 70, 80, 90)
    flow = np.where(load, 8 * load, runs(0, 5, 300))
    o2, flue = runs(2.9, 3, 3.14, 3.2), runs(150, 151, 152.3)
    rows = log(step_s, o2_pct=o2, flue_temp_c=flue, load_pct=load, meter_flow_m3_h=flow)

    def in_blocks(length):
        past, starts = RecentPast(), range(0, size, length)
        return [ids for start in starts for ids in found(rows[start : start + length], past=past)]

    whole = found(rows)
    assert whole == in_blocks(50) == in_blocks(700)
    assert {"", "held", "no-fuel", "frozen"} <= set(whole)


def test_a_frozen_cold_flue_is_invalid_from_its_second_hour():
    rows = log(HOUR_S, flue_temp_c=[25] * 3, water_in_temp_c=89, load_pct=50)
    assert found(rows) == ["flue-below-water", "frozen", "frozen"]


@pytest.mark.parametrize(
    ("hours", "columns", "last"),
    [
        (12, {}, ""),  # a steady burner on a coarse instrument
        (48, {"load_pct": 100}, ""),
        (30, {}, "frozen"),
        (20, {"load_pct": np.resize([50, 54], 20)}, ""),
        (26, {"load_pct": np.resize([50, 54], 26)}, "frozen"),
        (8, {"fuel_flow_m3_h": np.resize([100, 118], 8)}, "frozen"),
        (5, {"o2_pct": 3.14, "load_pct": np.resize([50, 51], 5)}, "frozen"),
        (80, {"load_pct": 100}, "unchanged"),
        (5, {"o2_pct": 3.14}, "frozen"),
        (6, {"o2_pct": 3.14, "flue_temp_c": np.arange(150, 156)}, "frozen"),
        (8, {"o2_pct": np.linspace(3, 4, 8), "load_pct": np.linspace(20, 90, 8)}, "flue-unchanged"),
    ],
)
def test_how_long_values_may_stand_still(hours, columns, last):
    assert found(log(HOUR_S, **{"co_ppm": [40] * hours} | columns))[-1] == last


def test_only_a_living_analyzer_can_clear_an_alarm():
    def co_is_believable(**changes):
        row = derive_one(FIRING | changes)
        return believable("co_ppm", 40, row["status"], row["reason"])

    assert co_is_believable() and co_is_believable(o2_pct=-2) and co_is_believable(o2_pct=20.9)
    assert not co_is_believable(o2_pct=0)
    assert not co_is_believable(o2_pct=20.9, flame=1)


def test_co_above_its_range_is_not_taken_for_zero():
    note = over_range_note("co_ppm", 4000)
    row = derive_one(FIRING | {"o2_pct": 0, "co_ppm": nan}, note=note)
    assert (row["status"], [doubt.id for doubt in doubts_in(row["reason"])]) == (
        "ok",
        ["over-range"],
    )
    assert not row.keys() & {"efficiency_net_pct", "combustion_efficiency_pct"}
    assert Sample("a", "b", "dry", 0, 0, {}, note=f"E7; {note}").at_least == {"co_ppm": 4000}


def test_a_faulty_channel_costs_its_own_value_unless_it_is_o2():
    def status(name):
        return derive_one(FIRING | {name: nan}, note=channel_state_note(name, "fault"))["status"]

    assert (status("co_ppm"), status("o2_pct")) == ("ok", "fault")


def test_a_probe_that_gives_only_lambda():
    by_o2, around = derive_one(FIRING), {"flue_temp_c": 180, "air_temp_c": 20}
    by_ratio = derive_one(around | {"co_ppm": 40, "air_ratio_measured": by_o2["air_ratio"]})
    assert (by_ratio["o2_dry_pct"], by_ratio["reason"]) == (pytest.approx(3), "")
    rich = derive_one(around | {"air_ratio_measured": 0.9})
    assert (rich["air_ratio"], doubts_in(rich["reason"])[0].id) == (0.9, "rich")
    assert "efficiency_net_pct" not in rich
