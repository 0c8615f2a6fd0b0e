"""Every shipped profile at once through the real daemon, each against its simulator."""

import os
from contextlib import ExitStack
from functools import cache

import pytest

from orsat.config.profile_file import shipped_profiles
from orsat.simulators import SimulatedBoiler, serve
from orsat.simulators.instruments import INSTRUMENTS
from orsat.simulators.site_text import site_text
from tests.support.daemon import DaemonProcess, exported
from tests.support.tools import wait_for

PELLETS = {"o2_pct": 0.1, "water_out_temp_c": 0.5, "flame": 0}
# What each must recover. A number is the step of that instrument's display.
STEPS = {
    "ak": {"o2_pct": 1e-4, "co_ppm": 0.1, "co2_pct": 1e-4},
    "fuji-zpa": {"o2_pct": 0.01, "co_ppm": 10, "co2_pct": 0.01},
    "moxa-e1240": {"o2_pct": 1e-4, "flue_temp_c": 1e-3},
    "moxa-e1262": {"flue_temp_c": 0.1, "air_temp_c": 0.1},
    "oxy-lc": {"o2_pct": 0.01},
    "servomex-4000": {"o2_pct": 0.001, "co_ppm": 10, "co2_pct": 0.001},
    "servomex-4000-modbus": {"o2_pct": 1e-5, "co_ppm": 1e-3, "co2_pct": 1e-4},
    "servomex-5200": {"o2_pct": 0.1, "co2_pct": 0.1},
    "sim-portable": {"o2_pct": 0.01, "co_ppm": 1, "flue_temp_c": 0.1, "draught_pa": 0.1},
    "sim-probe": {"o2_pct": 1e-5, "co_ppm": 1e-3, "flue_temp_c": 1e-3, "load_pct": 1e-3},
    "testo-300": {"o2_pct": 0.1, "co_ppm": 1, "no_ppm": 1, "flue_temp_c": 0.1},
    "thermox-2000": {"o2_pct": 0.01},
    "ultramat-23": {"o2_pct": 0.01, "co_ppm": 1, "co2_pct": 0.01, "no_ppm": 1},
    "waveshare-ai8": {"o2_pct": 25 / 16_000, "flue_temp_c": 400 / 16_000},  # one µA
    "adam-4017": {"o2_pct": 25 / 16_000, "co_ppm": 2000 / 16_000},
    "adam-4018": {"flue_temp_c": 0.1, "air_temp_c": 0.1},
    "adam-4018-plus": {"flue_temp_c": 0.1, "air_temp_c": 0.1},
    "eta": PELLETS | {"flue_temp_c": 0.1},
    "froeling-3200": PELLETS | {"flue_temp_c": 1, "air_temp_c": 0.5, "load_pct": 1},
    **{f"hargassner-{k}": PELLETS | {"flue_temp_c": 0.1, "load_pct": 1} for k in "abcd"},
    "hart": {"o2_pct": 1e-5},
    "honeywell-sola": {"water_in_temp_c": 0.1, "load_pct": 0.1, "flame": 0},
    "kwb-comfort-4": PELLETS | {"flue_temp_c": 0.1, "load_pct": 0.1},
    "lamtec-bt300": {"o2_pct": 0.01, "load_pct": 0.1, "flame": 0},
    "lochinvar": {"flue_temp_c": 0.1, "load_pct": 1, "flame": 0},
    "luminox": {"o2_pct": 0.01},
    "scs-900uv": {"o2_pct": 1e-5, "no_ppm": 1e-3, "nox_ppm": 1e-3},
    "siemens-lmv5": {"o2_pct": 0.1, "load_pct": 0.1, "flame": 0},
    "siprocess-ga700": {"o2_pct": 1e-5, "co_ppm": 1e-3},
    "sitrans-sl": {"o2_pct": 1e-5},
    "solarfocus": PELLETS,
    "teledyne-3000": {"o2_pct": 0.01},
    "teledyne-t300": {"o2_pct": 1e-5, "co_ppm": 1e-3},
    "thermo-42i": {"no_ppm": 1e-3, "no2_ppm": 1e-3, "nox_ppm": 1e-3},
    "thermo-43i": {"so2_ppm": 1e-3},
    "yokogawa-ir202": {"o2_pct": 0.01, "co_ppm": 0.1},
}


class StillBoiler(SimulatedBoiler):
    """Time stands still, so every poll sees the same, and it is worked out only once."""

    look = cache(SimulatedBoiler.look)


@pytest.mark.skipif(os.name != "posix", reason="needs pseudo-terminals")
def test_each_profile_recovers_what_the_model_put_in(tmp_path):
    boiler = StillBoiler("steady", speed=0)
    site_file = tmp_path / "site.toml"
    with ExitStack() as stack:
        simulators = {
            name: stack.enter_context(
                serve(name, boiler, link="pty" if INSTRUMENTS[name].scheme == "socket" else "tcp")
            )
            for name in shipped_profiles()
        }
        tables = {name: one.settings | {"timeout_s": 20} for name, one in simulators.items()}
        site_file.write_text(site_text(boiler.fuel.name, tables), encoding="utf-8")
        with DaemonProcess(site_file):
            wait_for(
                lambda: {row["analyzer"] for row in exported(site_file)} == set(STEPS),
                "a reading of every analyzer",
                120,
            )
    for row in exported(site_file):
        name = row["analyzer"]
        assert (row["status"], row["basis"]) == ("ok", simulators[name].instrument.basis), row
        true = boiler.look(row["basis"])
        for quantity, step in STEPS[name].items():
            assert float(row[quantity]) == pytest.approx(true[quantity], abs=0.501 * step), name
        if "o2_pct" in STEPS[name]:
            # Wet or dry, it is one flue. The model's noise and a 0.1 % display allow this much.
            assert float(row["o2_dry_pct"]) == pytest.approx(boiler.look("dry")["o2_pct"], abs=0.15)
