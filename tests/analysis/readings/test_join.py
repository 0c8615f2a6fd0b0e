from math import nan

import pytest

from orsat.analysis.readings.join import Joiner, Lender
from orsat.analysis.readings.records import Borrowed, Sample

FLUE = {"o2_pct": 3.0, "co_ppm": 40.0, "flue_temp_c": 170.0, "air_temp_c": 18.0}


def borrowed(own, *lent, now_s=1.0):
    """What the probe borrows after each (analyzer, values, state) has reported at second 0."""
    names = {"portable": "b1", "probe": "b1", "fixed": "b1", "elsewhere": "b2"}
    joiner = Joiner({n: Lender(b, 4.0, n == "portable", 18.5) for n, b in names.items()})
    for name, values, *state in lent:
        joiner.lend(Sample(name, names[name], "dry", 0, 0.0, values, *state))
    sample = Sample("probe", "b1", "wet", 0, now_s, dict(own))
    joiner.lend(sample)
    assert sample.values.keys() == own.keys()
    return sample.borrowed or {}


def test_a_probe_borrows_what_it_lacks_with_the_lenders_basis():
    assert borrowed({"o2_pct": 2.5, "air_temp_c": 20}, ("portable", FLUE)) == {
        "co_ppm": Borrowed(40.0, "portable", "dry"),
        "flue_temp_c": Borrowed(170.0, "portable", "dry"),
    }


def test_a_fixed_instrument_is_preferred():
    lent = borrowed({"o2_pct": 2.5}, ("fixed", {"flue_temp_c": 160.0}), ("portable", FLUE))
    assert lent["flue_temp_c"].analyzer == "fixed"


@pytest.mark.parametrize(
    "reports",
    [
        [("elsewhere", FLUE)],
        [("fixed", FLUE, "calibrating")],
        [("portable", FLUE | {"o2_pct": 20.9})],
        [("portable", FLUE | {"o2_pct": nan})],
        [("fixed", FLUE), ("fixed", {"flue_temp_c": nan})],
        [("fixed", {"flue_temp_c": 3276.7})],
    ],
)
def test_no_flue_temperature_is_lent_that_may_be_wrong(reports):
    assert "flue_temp_c" not in borrowed({"o2_pct": 2.5}, *reports)


def test_a_value_is_lent_only_while_fresh():
    assert borrowed({"o2_pct": 2.5}, ("fixed", FLUE), now_s=4.0)
    assert not borrowed({"o2_pct": 2.5}, ("fixed", FLUE), now_s=4.1)


def test_only_a_gas_analyzer_with_no_oxygen_cell_borrows_oxygen():
    assert "o2_pct" in borrowed({"co_ppm": 9}, ("fixed", FLUE))
    assert "o2_pct" not in borrowed({"co_ppm": 9, "o2_pct": nan}, ("fixed", FLUE))
    assert not borrowed({"flue_temp_c": 150}, ("fixed", FLUE))
