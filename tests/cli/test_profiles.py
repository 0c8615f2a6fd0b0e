"""`orsat profiles`."""

import json
import tomllib

import pytest
from click.testing import CliRunner

from orsat.analysis.errors import OrsatError
from orsat.cli.commands.profiles import command
from orsat.config.profile_file import shipped_profiles
from tests.support.tools import ROOT


def profiles(*arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False).stdout


def test_each_is_listed_with_its_evidence_and_as_untried_on_hardware():
    listed = json.loads(profiles("--json"))
    assert [profile["name"] for profile in listed] == list(shipped_profiles())
    assert all(profile["evidence"] and not profile["tried_on_hardware"] for profile in listed)
    assert profiles().count("Untried on hardware") == len(listed)


def test_each_is_in_the_manual():
    manual = (ROOT / "docs" / "instruments.md").read_text(encoding="utf-8")
    assert [name for name in shipped_profiles() if f"`{name}`" not in manual] == []


def test_one_profile_ends_with_its_table_for_the_site_file():
    text = profiles("waveshare-ai8")
    table = tomllib.loads(text[text.index("[analyzers") :])["analyzers"]["stack"]
    assert table["channels"]["o2_pct"] == {"input": 1, "range": [0, 25]}
    assert tomllib.loads(profiles("oxy-lc", "--source"))["max_count"] == 1


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(OrsatError, match="did you mean 'testo-300'"):
        profiles("testo300")
