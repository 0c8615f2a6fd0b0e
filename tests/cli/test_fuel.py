import pytest
from pytest import approx

from orsat.analysis import shipped_fuels
from tests.analysis.commands import as_json, printed, refusal
from tests.analysis.reference import FOLDER


def test_the_catalogue_with_a_users_fuels():
    names = [fuel["name"] for fuel in as_json("fuel --fuels", FOLDER / "fuels.toml")]
    assert set(names) > {*shipped_fuels(), "ref-coal"}
    assert len(printed("fuel").splitlines()) == 1 + len(shipped_fuels())


def test_every_fuel_can_be_shown():
    for name in shipped_fuels():
        text = printed("fuel", name)
        assert "CO₂max" in text and "nan" not in text, name


def test_methane_by_hand():
    methane = as_json("fuel methane --air textbook --air-ratio 1.5")
    per_mol = [methane[key]["kmol"] * methane["g_mol"] for key in ("air", "flue_wet", "flue_dry")]
    assert per_mol == approx([14.28, 15.28, 13.28])
    assert methane["co2_max_pct"] == approx(100 / 8.52)


def test_an_estimate_says_so():
    assert "estimated by channiwala-parikh (used)" in printed("fuel C10.8H18.7")


def test_semi_wet_gas_leaves_out_the_moisture():
    wood = as_json("fuel wood --moisture 40")
    assert wood["flue_wet"]["kg"] - wood["flue_semi_wet"]["kg"] == approx(0.4)


def test_calorimeters():
    # The same runs as in the library's tests, by hand.
    assert as_json("fuel --bomb 1 2000 1628 3 50 --condensate 0.5")["net"] == approx(
        28.729, abs=1e-3
    )
    assert "35.86" in printed("fuel --junkers 0.01 9.5 10 --condensate 16")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fuel methane --air-ratio 0.8", "from 1 to 100"),
        ("fuel methane --moisture 5", "a gas has no moisture"),
        ("fuel methane --junkers 1 1 1", "only one of"),
        ("fuel N2", "not a fuel"),
    ],
)
def test_mistakes(line, message):
    assert message in refusal(line)
