"""The reference tables, whose origins are in README.md."""

import csv
from pathlib import Path

import pytest

from orsat.config.fuels import load_fuels

FOLDER = Path(__file__).parent
FUELS = load_fuels(FOLDER / "fuels.toml")
TOLERANCES = {
    "air_ratio": {"rel": 0.0005},
    "excess_air_pct": {"abs": 0.2},
    "o2_dry_pct": {"abs": 0.02},
    "o2_wet_pct": {"abs": 0.02},
    "co2_dry_pct": {"abs": 0.02},
    "h2o_wet_pct": {"abs": 0.02},
    "co_air_free_ppm": {"rel": 0.002, "abs": 0.1},
    "dew_point_c": {"abs": 0.1},
    "flue_loss_pct": {"abs": 0.05},
    "unburnt_loss_pct": {"abs": 0.02},
    "condensation_gain_pct": {"abs": 0.05},
    "combustion_efficiency_pct": {"abs": 0.02},
    "efficiency_net_pct": {"abs": 0.05},
    "efficiency_gross_pct": {"abs": 0.05},
}
_TEXT = ("fuel", "basis", "constant", "products")


def rows(name):
    with (FOLDER / name).open(encoding="utf-8") as file:
        return [
            {key: cell if key in _TEXT else float(cell) for key, cell in row.items()}
            for row in csv.DictReader(file)
        ]


def assert_matches(figures, expected):
    """One reading's figures against its row of expected.csv."""
    for name, value in expected.items():
        assert float(figures[name]) == pytest.approx(value, **TOLERANCES[name]), name
