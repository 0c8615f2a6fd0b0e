import pytest

from orsat.config.inspection import SHIPPED_RULES
from tests.inspection.making import run, run_json


def test_the_packs_are_listed():
    assert tuple(pack["id"] for pack in run_json("rules")) == SHIPPED_RULES
    assert "Germany" in run("rules").stdout


@pytest.mark.parametrize("rules", SHIPPED_RULES)
def test_a_pack_is_shown_and_can_be_copied_as_ones_own(tmp_path, rules):
    own = tmp_path / "own.toml"
    own.write_text(run("rules", rules, "--toml").stdout.replace(rules, "own", 1), encoding="utf-8")
    assert run_json("rules", own) == run_json("rules", rules) | {"id": "own"}
    assert "Sources" in run("rules", rules).stdout


def test_a_limit_is_shown_with_its_condition_and_source():
    text = run("rules", "de-1bimschv").stdout
    assert "≤ 9 % if rated_kw > 50" in text
    assert (
        "[kueo] Kehr- und Überprüfungsordnung (KÜO) § 1(2); copy of March 2022; primary source"
        in text
    )
