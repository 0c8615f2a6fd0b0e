"""The manual's outside driver, installed by entry point."""

import re

import pytest

from orsat.analysis.errors import OrsatError
from tests.acquisition.rig import analyzer, play, received, sent, write_profile
from tests.support.tools import ROOT


@pytest.fixture
def installed(tmp_path, monkeypatch):
    manual = (ROOT / "docs" / "profiles.md").read_text(encoding="utf-8")
    (tmp_path / "orsat_acme.py").write_text(re.search(r"```python\n(.*?)```", manual, re.S)[1])
    metadata = tmp_path / "orsat_acme-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: orsat-acme\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(
        "[orsat.drivers]\nacme = orsat_acme:AcmeDriver\nbroken = orsat_acme:Absent\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


def test_it_reads_with_the_profiles_scale(installed):
    profile = write_profile(installed, "channels.o2_pct.scale = 0.1", "acme")
    assert play(analyzer(profile), sent(b"O2?\r"), received(b"35\r")).values == {"o2_pct": 3.5}


@pytest.mark.parametrize(
    ("protocol", "words"), [("acmee", "did you mean 'acme'"), ("broken", "cannot be loaded")]
)
def test_a_driver_that_is_not_there_is_a_clear_error(installed, protocol, words):
    with pytest.raises(OrsatError, match=words):
        analyzer(write_profile(installed, "", protocol))
