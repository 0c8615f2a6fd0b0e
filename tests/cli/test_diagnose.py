import json

import numpy as np
import pytest
from click.testing import CliRunner

from orsat.analysis.errors import OrsatError
from orsat.cli.main import orsat
from tests.diagnosis.plant import SITE, wet_o2


def run(*arguments):
    result = CliRunner().invoke(orsat, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture
def site(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(SITE.format(fuel="methane"), encoding="utf-8")
    return path


@pytest.fixture
def visited(site):
    for analyzer, o2_pct in (("probe", wet_o2(4.8)), ("visit", 4.0)):
        rows = [f"2026-03-20T10:{minute:02}:00,{o2_pct:.3f}" for minute in np.arange(10)]
        file = site.with_name(f"{analyzer}.csv")
        file.write_text("\n".join(["time,o2_pct", *rows]), encoding="utf-8")
        run("import", site, file, "--analyzer", analyzer)
    return site


def test_json_holds_only_real_findings_under_findings(visited):
    document = json.loads(run("diagnose", visited, "--boiler", "b1", "--json"))
    (finding,) = document["findings"]
    assert (finding["id"], finding["value"]) == ("probe-offset", pytest.approx(0.8, abs=0.02))
    assert "0.8 ± 0.21" in finding["message"]
    assert [r["id"] for r in document["cannot_tell"]] == [
        *("analyzer-health", "co", "excess-air", "fouling", "step-change", "short-cycling")
    ]
    assert len(document["visits"]) == 1


def test_it_speaks_to_people_in_their_language(visited):
    text = run("diagnose", visited, "--lang", "pt")
    assert "Desvio da sonda: detectado" in text
    assert "2026-03-20 10:00:00  probe  visit" in text


def test_a_period_leaves_out_what_lies_before_it(visited):
    run("diagnose", visited)
    document = json.loads(run("diagnose", visited, "--since", "2026-04-01", "--json"))
    assert (document["findings"], document["since_ms"], len(document["visits"])) == ([], None, 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--boiler", "b2"], "unknown boiler"),
        (["--since", "2026-02-01", "--until", "2026-01-01"], "must end after"),
    ],
)
def test_mistakes_are_named(visited, options, cause):
    with pytest.raises(OrsatError, match=cause):
        run("diagnose", visited, *options)
