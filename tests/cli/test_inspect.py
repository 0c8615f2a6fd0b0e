"""`orsat inspect` from each of its sources."""

import json
import re

import numpy as np
import pytest

from orsat.analysis.errors import OrsatError
from orsat.simulators import Fixed, SimulatedBoiler, serve
from tests.inspection.making import GOOD, run, run_json, write_log
from tests.support.tools import free_port, orsat, require_sample

GAS = ["--fuel", "natural-gas", "--rated-kw", "100"]
GERMAN = ["--rules", "de-1bimschv", *GAS]
TYPED = ["--o2", "3", "--co", "40", "--flue-temp", "180", "--air-temp", "20"]


def results(document):
    return [(c["id"], round(c["value"], 1), c["limit"], c["result"]) for c in document["checks"]]


def test_a_failing_boiler_exits_0_with_json_and_a_report(tmp_path):
    log, pdf = write_log(tmp_path / "log.csv", flue_temp_c=260), tmp_path / "out.pdf"
    document = json.loads(
        orsat("inspect", log, *GERMAN, "--pdf", pdf, "--lang", "es", "--json").stdout
    )
    # 240 K × (0.66 / 18 + 0.009), and 40 ppm × 21 / 18
    assert results(document) == [("flue-loss", 11.0, 9, "fail"), ("co", 46.7, 1000, "pass")]
    assert document["verdict"] == "fail"
    assert pdf.read_bytes().startswith(b"%PDF")
    assert json.loads(pdf.with_suffix(".json").read_bytes()) == document
    assert "replaced" in run("inspect", *GERMAN, *TYPED, "--pdf", pdf).stderr


@pytest.mark.parametrize("rules", ["good-practice", "de-1bimschv"])
@pytest.mark.parametrize(
    "text",
    [
        "o2_pct,co_ppm,flue_temp_c,air_temp_c\n3,40,180,20\n",
        "O2 (%);CO (ppm);Flue temp (°F);Air temp (°F)\n" + "3,0;40;356;68\n" * 5,
        "time,o2_pct,co_ppm,flue_temp_c,air_temp_c\n"
        + "".join(f"10:0{m}:00,3,40,180,20\n" for m in range(5)),
        "time,o2_pct,co_ppm,flue_temp_c,air_temp_c\n" + "2026-01-20 10:00,3,40,180,20\n" * 5,
    ],
)
def test_a_plain_csv_needs_nothing_more(tmp_path, rules, text):
    (log := tmp_path / "log.csv").write_text(text, encoding="utf-8")
    document = run_json("inspect", log, "--rules", rules, *GAS)
    assert document["verdict"] == "pass"
    assert document["points"][0]["measured"]["flue_temp_c"]["value"] == pytest.approx(180)


def test_people_are_told_the_stretch_the_verdict_and_what_is_missing(tmp_path):
    text = run("inspect", write_log(tmp_path / "log.csv", air_temp_c=None), *GERMAN).stdout
    assert "Mean of 30 readings over 30 s, 2026-03-10 12:" in text
    assert "INCOMPLETE" in text and "To complete it, give --air-temp" in text


def test_a_typed_value_fills_a_gap_but_replaces_no_measurement(tmp_path):
    log = write_log(tmp_path / "log.csv", air_temp_c=None, co_ppm=2000)
    document = run_json("inspect", log, *GERMAN, "--air-temp", "20,5", "--co", "10")
    measured = document["points"][0]["measured"]
    assert (measured["air_temp_c"]["value"], measured["air_temp_c"]["origin"]) == (20.5, "typed")
    assert (measured["co_ppm"]["value"], document["verdict"]) == (2000, "fail")


@pytest.mark.parametrize(("samples", "result"), [("112", "pass"), ("122", "fail")])
def test_the_german_smoke_number_is_the_rounded_mean(samples, result):
    smoke = [f"--smoke={sample}" for sample in samples]
    facts = [
        "--fact",
        "burner=atomising",
        "--commissioned-on",
        "2010-01-01",
        "--value",
        "oily_filters=0",
    ]
    assert (
        run_json("inspect", *GERMAN, "--fuel", "gas-oil", *TYPED, *smoke, *facts)["verdict"]
        == result
    )


def test_points_come_from_files_from_periods_or_from_the_keyboard(tmp_path):
    before, after = write_log(tmp_path / "a.csv", o2_pct=7), write_log(tmp_path / "b.csv", hour=13)
    both = write_log(tmp_path / "c.csv", 600, o2_pct=np.repeat([7, 3], 300))
    rest = "co_ppm=40,flue_temp_c=180"
    for arguments in (
        [before, after, "--point=before", "--point=after"],
        [both, "--point=before,until=2026-03-10T12:05", "--point=after,since=2026-03-10T12:05"],
        [f"--point=before,o2_pct=7,0,{rest}", f"--point=after,o2_pct=3,{rest}", "--air-temp=20"],
    ):
        document = run_json("inspect", *GAS, *arguments)
        assert [point["measured"]["o2_pct"]["value"] for point in document["points"]] == [7, 3]
        assert (document["verdict"], {c["point"] for c in document["checks"]}) == ("pass", {1})


def test_high_and_low_fire_are_found_in_a_log_with_the_load(tmp_path):
    log = write_log(
        tmp_path / "a.csv",
        600,
        load_pct=np.repeat([100, 20], 300),
        co_ppm=np.repeat([40, 500], 300),
    )
    document = run_json("inspect", log, *GAS, "--rules", "uk-tb143")
    assert [point["load"] for point in document["points"]] == ["high", "low"]
    assert ("co", 500, 350, "fail") in [
        (c["id"], c["value"], c["limit"], c["result"]) for c in document["checks"]
    ]


def test_a_stored_period_gives_what_its_file_gives(tmp_path):
    (site := tmp_path / "site.toml").write_text(
        '[site]\nid = "s"\ntimezone = "Europe/Madrid"\n[boilers.b1]\nfuel = "natural-gas"\n'
        '[analyzers.probe]\nboiler = "b1"\nbasis = "wet"\naccuracy = { o2_pct = 0.5 }\n'
    )
    log = write_log(tmp_path / "log.csv")
    run("import", site, log, "--analyzer", "probe")
    stored = run_json("inspect", "--site", site, "--since", "2026-03-10")
    direct = run_json("inspect", "--site", site, log, "--analyzer", "probe")
    assert (stored["checks"], stored["time"]) == (direct["checks"], direct["time"])
    assert stored["time"].endswith("+01:00")
    o2_dry = stored["points"][0]["results"]["o2_dry_pct"]
    assert o2_dry["value"] > 3.5 and o2_dry["uncertainty"] > 0.5


def live(settings, *more):
    link = ["--profile", settings["profile"], "--connect", settings["connect"]]
    return ["inspect", *GAS, *link, "--average-s", "1", *more]


def test_live_against_the_simulated_portable():
    with serve("sim-portable", SimulatedBoiler("steady"), link="tcp", interval_s=0.05) as portable:
        done = run(
            *live(portable.settings, "--point=before", "--point=after", "--json"), input="\n\n"
        )
    document = json.loads(done.stdout)
    assert [point["steady"] for point in document["points"]] == [True, True]
    assert document["verdict"] == "pass"
    assert "Waiting for a steady burner" in done.stderr and "press Enter" in done.stderr


def test_live_with_the_probe_in_air_ends_incomplete():
    air = Fixed(**GOOD | {"o2_pct": 20.9, "co_ppm": 0})
    with serve("sim-portable", air, link="tcp", interval_s=0.05) as portable:
        document = run_json(*live(portable.settings, "--timeout-s", "3"))
    assert (document["verdict"], document["warnings"][0]["id"]) == ("incomplete", "probe-in-air")


def test_an_analyzer_that_never_answers_is_an_error():
    nobody = {"profile": "sim-portable", "connect": f"socket://127.0.0.1:{free_port()}"}
    with pytest.raises(OrsatError, match="simulated portable"):
        run(*live(nobody, "--timeout-s", "1"))


def test_four_months_of_a_real_boiler():
    log = require_sample("gas_boiler_hourly.csv")
    arguments = ["inspect", log, "--fuel", "natural-gas", "--rated-kw", "15000"]
    assert run_json(*arguments)["verdict"] == "incomplete"  # it has no air temperature
    document = run_json(*arguments, "--air-temp", "20")
    assert document["verdict"] == "pass"
    assert 2 < document["points"][0]["measured"]["o2_pct"]["value"] < 3.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "nothing was measured"),
        ([*TYPED, "--rules", "de-1bimsch"], "did you mean 'de-1bimschv'"),
        ([*TYPED, "--rated-kw", "-5"], "rated_kw"),
        ([*TYPED, "--rated-kw", "nan"], "rated_kw"),
        ([*TYPED, "--fact", "burner=steam"], "choose from atomising, vaporising"),
        ([*TYPED, "--fact", "fuel_class=coal"], "is a gas"),
        ([*TYPED, "--commissioned-on", "2999-01-01"], "after this inspection"),
        ([*TYPED, "--notes", "x" * 4001], "at most 4000"),
        ([*TYPED, "--point=high", "--point=low"], "its own o2_pct"),
        ([*TYPED, "--corrects", "1"], "needs --site"),
        ([*TYPED, "--pdf", "absent/a.pdf"], "folder does not exist"),
        (["--o2", "nan"], "outside -1 to 25"),
        ([*TYPED, "--smoke", "1", "--value", "smoke_number=9"], "given twice"),
        (["--point", "hihg"], "did you mean 'high'"),
        (["--since", "2026-01-01"], "--site"),
        (["--live"], "--live needs"),
        (["log.csv", "--live"], "no FILE"),
        (["log.csv", "--since", "2027-01-01"], "no readings in that period"),
        (["log.csv", "--date", "2027-01-01"], "their own date"),
        (["log.csv", "--point=before", "--point=after"], "does not tell"),
        (["log.csv", "--point=high", "--point=low"], "does not tell"),
        (["log.csv", "--pdf", "log.csv"], "would be overwritten"),
        (["log.csv", "--pdf", "other.pdf"], "other.json is no earlier report"),
        (["log.csv", "--pdf", "manual.pdf"], "manual.pdf is no earlier report"),
        (["log.csv", "--pdf", "signed.pdf"], "or is signed"),
        (["log.csv", "--rated-input-kw", "1.1"], "1.1 kW cannot give an output of 100 kW"),
    ],
)
def test_a_mistake_is_named_and_overwrites_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write_log(tmp_path / "log.csv")
    (tmp_path / "other.json").write_text("{}")
    (tmp_path / "manual.pdf").write_text("%PDF-1.4 /Creator (Writer)")
    (tmp_path / "signed.pdf").write_text("%PDF-1.4 /Creator (Orsat) /ByteRange [0 1 2 3]")
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(OrsatError, match=re.escape(message)):
        run("inspect", *GERMAN, *arguments)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == files
