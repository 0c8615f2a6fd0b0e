"""The registry, and what must follow it: labels, the docs, and units."""

import re

import pytest
from pytest import approx

from orsat.analysis import OrsatError
from orsat.analysis.quantities import MEASURED, QUANTITIES
from orsat.analysis.units import unit_conversion
from orsat.config.catalogue import catalogue
from tests.support.tools import ROOT


def test_the_catalogues_english_is_the_registrys():
    english = {key.partition(".")[2]: entry["en"] for key, entry in catalogue("quantity").items()}
    assert english == {name: quantity.label for name, quantity in QUANTITIES.items()}


def test_the_docs_list_the_registry():
    page = (ROOT / "docs" / "quantities.md").read_text(encoding="utf-8").partition("## Status")[0]
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*?) \| (.*?) \|", page, re.MULTILINE)
    assert [row[:3] for row in rows] == [quantity[:3] for quantity in QUANTITIES.values()]
    assert [row[3] for row in rows[: len(MEASURED)]] == [
        f"{quantity.low:.10g} to {quantity.high:.10g}" for quantity in MEASURED.values()
    ]


@pytest.mark.parametrize(
    ("value", "unit", "quantity", "expected"),
    [
        (212, "°F", "flue_temp_c", 100),
        (20, "ºC", "air_temp_c", 20),
        (300, "K", "air_temp_c", 26.85),
        (0.5, "Vol.-%", "co_ppm", 5000),
        (30_000, "ppm", "o2_pct", 3),
        (125, "mg/m³", "co_ppm", 100),
        (1013.25, "mbar", "pressure_kpa", 101.325),
        (-0.1, "inH₂O", "draught_pa", -24.90889),
        (1000, "lb/h", "fuel_flow_kg_h", 453.59237),
    ],
)
def test_units(value, unit, quantity, expected):
    scale, offset = unit_conversion(unit, quantity)
    assert value * scale + offset == approx(expected)


def test_a_unit_of_another_kind_is_refused():
    with pytest.raises(OrsatError, match="o2_pct cannot be read from 'mg/m3'"):
        unit_conversion("mg/m3", "o2_pct")
