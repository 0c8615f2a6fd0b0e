import numpy as np
import pytest

from orsat.analysis.fuels.catalogue import find_fuel, shipped_fuels
from orsat.analysis.readings.boiler import Boiler
from orsat.analysis.readings.calculate import analyze
from orsat.analysis.readings.derive import derive
from orsat.simulators import SimulatedBoiler
from orsat.simulators.scenarios import SCENARIOS

DAY = np.arange(0, 86_400, 20)


def excess_air_pct(boiler, basis, times):
    shown = boiler.measure(basis, times)
    figures = analyze(boiler.fuel, basis=basis, o2_pct=shown["o2_pct"], co_ppm=shown["co_ppm"])
    return figures.excess_air_pct


@pytest.mark.parametrize("fuel", ["natural-gas", "hydrogen", "fuel-oil", "bagasse"])
def test_two_different_o2_values_give_the_same_excess_air(fuel):
    boiler, times = SimulatedBoiler("steady", fuel=find_fuel(fuel)), np.arange(300)
    wet, dry = (boiler.measure(basis, times)["o2_pct"].mean() for basis in ("wet", "dry"))
    assert dry - wet > 0.4
    gap = excess_air_pct(boiler, "wet", times) - excess_air_pct(boiler, "dry", times)
    assert gap.mean() == pytest.approx(0, abs=0.1)


def test_starvation_takes_co_past_1000_ppm_within_12_s_and_ends():
    for seed in range(20):
        co_ppm = SimulatedBoiler("air-starvation", seed=seed).measure("wet", [0, 4, 11, 30])[
            "co_ppm"
        ]
        assert co_ppm[2] > 1000
        assert (co_ppm[[0, 1, 3]] < 20).all()


def test_a_leak_adds_its_air_at_the_dry_port_only():
    boiler, times = SimulatedBoiler("air-leak"), np.arange(600)
    ratios = [100 + excess_air_pct(boiler, basis, times) for basis in ("dry", "wet")]
    assert (ratios[0] / ratios[1]).mean() == pytest.approx(1.15, abs=0.002)


def test_the_probe_drifts_and_the_portable_does_not():
    times = 20 * 86_400 + np.arange(600)
    drifted, sound = SimulatedBoiler("probe-drift"), SimulatedBoiler("normal")
    dry = [
        analyze("natural-gas", basis="wet", o2_pct=b.measure("wet", times)["o2_pct"]).o2_dry_pct
        for b in (drifted, sound)
    ]
    assert (dry[0] - dry[1]).mean() == pytest.approx(1.0, abs=0.02)
    assert (drifted.measure("dry", times)["o2_pct"] == sound.measure("dry", times)["o2_pct"]).all()


def test_light_off_comes_from_air_with_a_puff_of_co_and_a_cold_flue():
    shown = SimulatedBoiler().measure("dry", np.arange(4 * 3600))
    (start,) = np.flatnonzero(np.diff(shown["flame"]) > 0)
    o2_pct, co_ppm, flue_c = (shown[name][start:] for name in ("o2_pct", "co_ppm", "flue_temp_c"))
    assert o2_pct[0] > 20.8 > o2_pct[10] > 6 > o2_pct[60]
    assert co_ppm[:40].max() > 150 > 20 > co_ppm[60:].max()
    assert flue_c[0] + 20 < flue_c[60] < flue_c[400] - 20


def test_a_seed_gives_one_boiler_however_it_is_asked():
    whole = SimulatedBoiler(seed=4).measure("wet", DAY)["o2_pct"]
    assert SimulatedBoiler(seed=4).measure("wet", DAY[[900, 7]])["o2_pct"] == pytest.approx(
        whole[[900, 7]]
    )
    assert SimulatedBoiler(seed=5).measure("wet", DAY)["o2_pct"] != pytest.approx(whole)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_every_scenario_gives_possible_readings(scenario):
    boiler = SimulatedBoiler(scenario)
    readings = derive(boiler.samples("a", "b", "dry", 0, DAY), {"b": Boiler(boiler.fuel)})
    assert {"ok"} <= set(readings.status) <= {"ok", "off"}


def test_every_fuel_burns_even_when_starved():
    for fuel in shipped_fuels().values():
        shown = SimulatedBoiler("air-starvation", fuel=fuel).measure("wet", np.arange(30))
        assert np.isfinite(list(shown.values())).all(), fuel.name
