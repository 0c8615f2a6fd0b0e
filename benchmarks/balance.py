"""The whole balance on a million readings, beside three Cantera enthalpies for each."""

import cantera
import numpy as np

from orsat.analysis import analyze

from .figure import Figure, seconds_of

READINGS = 1_000_000
ROUNDS = 9  # the best counts, for both: the first ones also pay the system for fresh memory


def measure(_folder):
    rng = np.random.default_rng(0)
    ranges = {"o2_pct": (1, 9), "co_ppm": (0, 500), "flue_temp_c": (90, 300), "air_temp_c": (0, 35)}
    readings = {name: rng.uniform(*ends, READINGS) for name, ends in ranges.items()}
    result = analyze("natural-gas", **readings)
    assert np.isfinite(result["efficiency_net_pct"]).all()
    ours_s = min(seconds_of(lambda: analyze("natural-gas", **readings)) for _ in range(ROUNDS))

    species = cantera.Species.list_from_file("nasa_gas.yaml")
    by_name = {one.name: one for one in species}
    gas = cantera.Solution(
        thermo="ideal-gas", species=[by_name[n] for n in ("O2", "CO2", "H2O", "N2", "Ar")]
    )
    shares = [result[name] for name in ("o2_wet_pct", "co2_dry_pct", "h2o_wet_pct")]
    shares[1] = shares[1] * (1 - shares[2] / 100)
    products = np.column_stack([*shares, 99.2 - sum(shares), np.full(READINGS, 0.8)])
    air = np.array([20.95, 0.04, 1.2, 78.08, 0.93])
    flue_k, air_k = ((readings[name] + 273.15).tolist() for name in ("flue_temp_c", "air_temp_c"))

    def three_enthalpies():
        for flue_gas, hot_k, cold_k in zip(products, flue_k, air_k, strict=True):
            for temp_k, mixture in ((hot_k, flue_gas), (298.15, flue_gas), (cold_k, air)):
                gas.TPX = temp_k, 101325.0, mixture
                _ = gas.enthalpy_mole

    peer_s = min(seconds_of(three_enthalpies) for _ in range(ROUNDS))
    yield Figure(
        "The balance on a million readings, to a Cantera loop",
        f"{peer_s / ours_s:.0f} × as fast ({ours_s:.2f} and {peer_s:.1f} µs a reading)",
        "at least 30 ×",
        peer_s >= 30 * ours_s,
    )
