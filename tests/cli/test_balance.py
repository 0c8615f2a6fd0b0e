import pytest
from pytest import approx

from tests.analysis.commands import as_json, printed, refusal

READING = "balance --fuel methane --o2 3 --flue-temp 180 --air-temp 35"
HOT_WATER = "--water-flow 38500 --water-in 60 --water-out 80"


def test_losses_credits_and_the_direct_method():
    balance = as_json(f"{READING} --gas-flow 100 --shell-loss-kw 9.946 {HOT_WATER}")
    for basis in ("net_pct", "gross_pct"):
        lost, gained = (sum(s[basis] for s in balance[k].values()) for k in ("losses", "credits"))
        assert balance["efficiency"][basis] == approx(100 - lost + gained)
    assert balance["losses"]["shell"]["net_pct"] == approx(1, abs=1e-3)
    # 38 500 kg/h × 83.7 kJ/kg over 994.6 kW.
    assert balance["direct_efficiency"]["net_pct"] == approx(90.0, abs=0.1)
    assert balance["gap"]["net_pct"] == approx(90.0 - balance["efficiency"]["net_pct"], abs=0.1)


def test_the_load_is_given_or_follows_the_output_or_is_said_to_be_full():
    def shell(options):
        balance = as_json(f"{READING} {options}")
        return balance["losses"]["shell"]["net_pct"] / balance["efficiency"]["net_pct"]

    assert shell("--shell-loss-pct 1") == approx(0.01)
    assert shell("--shell-loss-pct 1 --load 25") == approx(0.04)
    assert shell(f"--shell-loss-pct 1 --rated-kw 1790 {HOT_WATER}") == approx(0.02, rel=0.002)
    assert shell(f"--shell-loss-kw 8.95 {HOT_WATER}") == approx(0.01, rel=0.002)
    assert "load 100 %" in as_json(READING, "--shell-loss-pct", 1)["assumed"]
    assert "no shell loss" in as_json(READING)["assumed"]


def test_the_table_and_the_chart(tmp_path):
    text = printed(READING, "--furnace-exit-temp", 1000, "--gross", "--chart", tmp_path / "h.svg")
    assert all(label in text for label in ("Water formed", "Air, from 25 °C", "the furnace"))
    assert "Dry gas" in (tmp_path / "h.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--o2 20", "no efficiency: close to air"),
        ("--steam-flow 1000", "needs --steam-pressure"),
        ("--shell-type shell-oil", "needs --rated-kw"),
        (f"--gas-flow 10 {HOT_WATER}", "check the flows"),
        ("--water-flow 10 --water-in 80 --water-out 60", "above zero"),
    ],
)
def test_mistakes(options, message):
    assert message in refusal(f"{READING} {options}")
