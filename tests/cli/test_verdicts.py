"""Verdicts that were once wrong, through `orsat inspect`. Each test names its rule."""

import shlex
from datetime import timedelta

import numpy as np
import pytest

from orsat.analysis.errors import OrsatError
from tests.inspection.making import YESTERDAY, run, run_json, write_log

WATER = "--water-in 60 --water-out 75 --draught -10"
RITE = f"--rules es-rite --rated-kw 300 {WATER}"
GERMAN = "--rules de-1bimschv --rated-kw 60"
DECREE = "--rules eu-mcpd --rated-input-kw 3000 --commissioned-on 2020-01-01"
TUNE_UP = "--rules us-jjjjjj --fuel gas-oil --rated-kw 900 --actions none"
GOOD = "--o2 3 --co 40 --flue-temp 180"
AT = "o2_pct=3,co_ppm=40,flue_temp_c=180"
OIL = "--fuel gas-oil --fact burner=atomising --commissioned-on 2010-01-01 --value oily_filters=0"


def arguments(words):
    return ["inspect", "--fuel", "natural-gas", "--air-temp", "20", *shlex.split(words)]


def judged(words):
    return run_json(*arguments(words))


def remarks(record):
    return {note["id"]: note for note in record["warnings"]}


def blocking(record):
    return {name for name, note in remarks(record).items() if note["prevents_pass"]}


def check(record, name):
    return next((one for one in record["checks"] if one["id"] == name), None)


@pytest.mark.parametrize(
    ("words", "dangers", "pack_verdict"),
    [
        (f"{RITE} --o2 1 --co 5000 --flue-temp 180", {"very-high-co"}, "pass"),
        (
            f"{RITE} --rated-kw 24 --o2 1 --co 2500 --room-co 45 --flue-temp 180",
            {"very-high-co"},
            "pass",
        ),
        (f"{RITE} {GOOD} --fuel gas-oil --smoke 9", {"smoke-danger"}, "pass"),
        (f"{RITE} {GOOD} --fuel gas-oil --smoke 9 --smoke 2 --smoke 2", {"smoke-danger"}, "pass"),
        (f"{RITE} {GOOD} --room-co 50", {"room-co-danger"}, "pass"),
        (
            f"{TUNE_UP} --point before,{AT} --point after,o2_pct=4,co_ppm=3000",
            {"very-high-co"},
            "pass",
        ),
        ("--rules eu-mcpd --rated-kw 24 --co 1500", {"very-high-co"}, "incomplete"),
        (f"{RITE} --o2 23 --co 1500", {"very-high-co"}, "incomplete"),
        (f"{RITE} --point high,{AT} --point low,o2_pct=9,co_ppm=700", {"very-high-co"}, "pass"),
        (f"--point before,low,co_ppm=4000 --point after,high,{AT}", {"very-high-co"}, "incomplete"),
    ],
)
def test_danger_fails_whatever_the_pack_allows(words, dangers, pack_verdict):
    record = judged(words)
    assert (record["verdict"], record["danger"]) == ("fail", True)
    assert {name for name, note in remarks(record).items() if note["danger"]} == dangers
    assert record["pack_verdict"] == pack_verdict
    assert "Orsat's own rule" in record["summary"]["en"] and record["danger_actions"]
    assert record["next_due"][0]["due_on"] == record["time"][:10]
    assert "none" not in {note["id"] for note in record["advice"]}


def test_a_danger_that_was_put_right_and_measured_again_is_only_reported():
    record = judged(f"--point before,o2_pct=1,co_ppm=5000 --point after,{AT}")
    assert (record["verdict"], record["danger"]) == ("pass", False)
    assert "very-high-co-found" in remarks(record)
    room = judged(f"--point before,{AT},room_co_ppm=80 --point after,{AT}")
    assert room["danger"]  # nobody measured the room again


@pytest.mark.parametrize("column", ["co_ppm", "room_co_ppm", "smoke_number"])
def test_danger_in_another_stretch_of_the_log_is_seen(tmp_path, column):
    values = np.repeat([1, 9 if column == "smoke_number" else 3000, 1], [60, 12, 168])
    log = write_log(tmp_path / "a.csv", 240, step_s=5, **{column: values})
    assert judged(f"{log} {RITE}")["danger"]


def test_a_typed_danger_counts_although_the_log_has_its_own_value(tmp_path):
    assert judged(f"{write_log(tmp_path / 'a.csv')} {RITE} --co 900")["danger"]  # 1050 air-free


@pytest.mark.parametrize(
    ("rules", "columns"),
    [
        (DECREE, {"nox_ppm": (70, 40)}),
        (RITE, {"co_ppm": (3000, 40)}),
    ],
)
def test_a_breach_hours_before_the_test_is_seen(tmp_path, rules, columns):
    columns = {name: np.repeat(values, [24, 120]) for name, values in columns.items()}
    o2 = (3 + 0.03 * np.sin(np.arange(144))).round(2)
    log = write_log(tmp_path / "a.csv", 144, hour=0, step_s=300, o2_pct=o2, **columns)
    assert judged(f"{log} {rules}")["verdict"] == "incomplete"
    assert judged(f"{log} {rules} --since 2026-03-10T03:00")["verdict"] == "pass"


@pytest.mark.parametrize(("flue_c", "verdict"), [(300, "incomplete"), (160, "pass")])
def test_a_steady_stretch_does_not_hide_a_higher_fire_that_fails(tmp_path, flue_c, verdict):
    o2 = np.append((11 + np.sin(np.arange(120))).round(2), [3] * 60)
    flue = np.repeat([flue_c, 180], [120, 60])
    log = write_log(tmp_path / "a.csv", 180, step_s=5, o2_pct=o2, flue_temp_c=flue)
    assert judged(f"{log} {GERMAN}")["verdict"] == verdict


@pytest.mark.parametrize("rows", [1, 4])
def test_a_few_readings_are_no_half_hour_mean(tmp_path, rows):
    (log := tmp_path / "a.csv").write_text("o2_pct,co_ppm,nox_ppm\n" + "3,40,30\n" * rows)
    assert blocking(judged(f"{log} {DECREE}")) == {"too-short"}


def test_full_load_is_held_to_its_limits_whatever_it_is_called():
    low = "low,load_pct=100,o2_pct=9,co_ppm=40,flue_temp_c=300"
    assert judged(f"{GERMAN} --point high,{AT} --point {low}")["verdict"] == "fail"


def test_a_permit_does_not_shorten_the_laws_average(tmp_path):
    (site := tmp_path / "site.toml").write_text(
        '[site]\nid = "s"\n[boilers.b1]\nfuel = "natural-gas"\n'
        "permit = { nox_ppm = 90, o2_reference_pct = 3, average_min = 1 }"
    )
    log = write_log(tmp_path / "a.csv", nox_ppm=30)
    assert blocking(judged(f"{log} --site {site} --no-store {DECREE}")) == {"too-short"}


def test_where_no_limit_was_judged_the_word_is_recorded():
    lines = run(*arguments(f"{RITE} --rated-kw 24 {GOOD}")).stdout.splitlines()
    assert "RECORDED" in lines and "PASS" not in lines


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"{RITE} --o2 3 --co 1.200 --flue-temp 180", "two-ways"),
        (f"{RITE} --o2 3 --co 1,200 --flue-temp 180", "two-ways"),
        (f"{RITE} --rated-kw 1.200 {GOOD}", "two-ways"),
        (f"{GERMAN} --o2 9 --co 4 --flue-temp 27", "flue-at-room"),
        (f"{GERMAN} --o2 9 --co 4 --flue-temp 25 --condensing", "flue-at-room"),
        (f"{GERMAN} --o2 3 --co 4 --flue-temp 230 --air-temp 54", "fahrenheit"),
        (f"{RITE} {GOOD} --value fuel_flow_m3_h=5", "part-load"),  # 50 kW of 300
        (f"{RITE} --point high,{AT} --point low,co_ppm=950", "co-without-o2"),
        (f"--point high,{AT} --point low,o2_pct=17.5,co_ppm=4,flue_temp_c=40", "diluted"),
        (f"--point before,low,co_ppm=900 --point after,{AT}", "not-measured-again"),
        (f"{GERMAN} --rated-kw 1.200 {GOOD}", "two-ways"),
        ("--point o2_pct=3,co_ppm=2.500,flue_temp_c=180", "two-ways"),
        (f"{RITE} --o2 9 --co 4 --flue-temp 25 --not-condensing", "thermocouple-out"),
        (f"{RITE} --o2 17 --co 4 --flue-temp 45", "diluted"),
        (f"{RITE} --o2 16 --co 4 --flue-temp 180", "diluted"),
        (f"{RITE} --o2 9 --co 40 --flue-temp 380 --air-temp 200", "hot-air"),
        (f"{RITE} --o2 6 --co 40 --flue-temp 450 --air-temp 70", "fahrenheit"),
        (f"{GERMAN} {GOOD} --co2 13", "co2-misfit"),
    ],
)
def test_an_invalid_test_neither_passes_nor_fails(words, cause):
    record = judged(words)
    assert (record["verdict"], record["danger"], record["next_due"]) == ("incomplete", False, [])
    assert cause in blocking(record)
    assert "hot-flue" not in {note["id"] for note in record["advice"]}


@pytest.mark.parametrize(
    ("words", "verdict"),
    [
        ("--o2 3 --co 1.200 --decimal point", "pass"),
        ("--o2 3 --co 1.200 --decimal comma", "fail"),
        ("--o2 3 --co 1,200 --decimal point", "fail"),
        ("--o2 3.250 --co 40", "pass"),  # 3250 % cannot be meant
        ("--o2 3 --co 40 --draught -1,200", "pass"),  # which decides nothing
    ],
)
def test_a_number_with_two_readings_matters_only_where_they_differ(words, verdict):
    assert judged(f"{RITE} --flue-temp 180 {words}")["verdict"] == verdict


def test_a_hot_flue_with_ordinary_air_is_a_failure():
    assert judged(f"{RITE} --o2 9 --co 40 --flue-temp 380")["verdict"] == "fail"
    assert judged(f"{RITE} --o2 3 --co 40 --flue-temp 1600")["verdict"] == "incomplete"


def test_a_thousands_mark_in_the_site_file_is_seen(tmp_path):
    (site := tmp_path / "site.toml").write_text(
        '[site]\nid = "s"\n[boilers.b1]\nfuel = "natural-gas"\nrated_kw = 2.000\n'
    )
    words = f"--site {site} --no-store --rules de-1bimschv {GOOD}"
    assert blocking(judged(words)) == {"two-ways"}
    assert judged(f"{words} --decimal point")["verdict"] == "pass"
    assert "boilers.b1.rated_kw = 2.000 is read as 2" in run("due", site).stderr


def test_a_confirmed_doubt_is_overruled_and_said_to_be():
    words = f"{RITE} --o2 9 --co 40 --flue-temp 300 --air-temp 130"
    assert "--confirm hot-air" in run(*arguments(words)).stdout
    record = judged(f"{words} --confirm hot-air --confirm diluted")
    assert record["verdict"] == "pass"
    assert [name for name, note in remarks(record).items() if note["confirmed"]] == ["hot-air"]
    assert "technician has confirmed" in remarks(record)["hot-air"]["text"]["en"]
    for name, message in (
        ("hot-ari", "did you mean 'hot-air'"),
        ("o2-zero", "cannot be confirmed"),
    ):
        with pytest.raises(OrsatError, match=message):
            judged(f"{words} --confirm {name}")


@pytest.mark.parametrize(("rows", "flue_c"), [(2, 180), (2, 300), (10, 180)])
def test_too_short_a_log_is_no_test(tmp_path, rows, flue_c):
    record = judged(f"{write_log(tmp_path / 'a.csv', rows, flue_temp_c=flue_c)}")
    assert (record["verdict"], blocking(record)) == ("incomplete", {"too-short"})


def test_a_log_is_judged_on_its_own_fuel_or_not_at_all(tmp_path):
    log = write_log(tmp_path / "a.csv", fuel="Gasóleo")
    as_gas = judged(f"{log} {RITE}")
    assert (as_gas["verdict"], blocking(as_gas)) == ("incomplete", {"other-fuel"})
    unasked = run_json("inspect", log, *RITE.split())
    assert check(unasked, "smoke")["needs"] == ["--smoke"]
    (site := tmp_path / "site.toml").write_text(
        '[site]\nid = "s"\n[boilers.b1]\nfuel = "natural-gas"\nother_fuels = ["gas-oil"]\n'
    )
    dual = run_json("inspect", log, "--site", site, "--no-store")
    assert (dual["verdict"], dual["facts"]["fuel_class"]) == ("pass", "gas-oil")
    assert judged(f"{write_log(log, fuel='Gas natural')} --fuel methane")["verdict"] == "pass"


def test_a_date_in_the_future_is_refused(tmp_path):
    day = YESTERDAY + timedelta(4)
    log = write_log(tmp_path / "a.csv", day=day)
    for words in (f"{GOOD} --date {day}", f"{GOOD} --calibrated-on {day}", str(log)):
        with pytest.raises(OrsatError, match="in the future"):
            judged(words)


def test_blank_names_are_remarked_on():
    said = remarks(judged(GOOD))["not-named"]["text"]["en"]
    assert all(word in said for word in ("Technician", "Site", "Analyzer", "Calibration"))
    named = f"{GOOD} --technician T --site-name S --analyzer A --calibrated-on {YESTERDAY}"
    assert judged(named)["warnings"] == []


# 1. BImSchV Anlage 2 no. 1.3; RITE IT 4.2.1; RD 1042/2017 Annex IV 1(7); 40 CFR 63.11223(b)(6)
@pytest.mark.parametrize("load", ["low", "part", "high,load_pct=25"])
@pytest.mark.parametrize("rules", [GERMAN, RITE, DECREE, TUNE_UP])
def test_part_load_alone_is_incomplete(rules, load):
    before = f"--point before,{AT}" if rules == TUNE_UP else ""
    words = f"{rules} {before} --point after,{load},{AT},nox_ppm=30"
    record = judged(words)
    assert (record["verdict"], blocking(record)) == ("incomplete", {"part-load"})


def test_the_highest_load_that_can_be_set_may_be_confirmed():
    words = f"{GERMAN} {GOOD} --value load_pct=40 --confirm part-load"
    assert check(judged(words), "flue-loss")["result"] == judged(words)["verdict"] == "pass"
    assert "rated-load" in {note["id"] for note in judged(f"{GERMAN} {GOOD}")["assumptions"]}


@pytest.mark.parametrize("o2_pct", [11, 14])
@pytest.mark.parametrize("rules", [GERMAN, RITE])
def test_low_fire_is_not_held_to_the_efficiency_limit(rules, o2_pct):
    low = f"low,o2_pct={o2_pct},co_ppm=40,flue_temp_c=240"
    assert judged(f"{rules} --point high,{AT} --point {low}")["verdict"] == "pass"


@pytest.mark.parametrize("rules", ["", GERMAN, RITE])
@pytest.mark.parametrize(("bad", "other"), [("high", "low"), ("low", "high")])
def test_what_was_found_bad_is_measured_again_at_that_load(rules, bad, other):
    wrong = "o2_pct=9,co_ppm=40,flue_temp_c=320" if bad == "high" else "o2_pct=3,co_ppm=2000"
    words = f"{rules} --point before,{bad},{wrong} --point after,{other},{AT}"
    assert judged(words)["verdict"] != "pass"
    assert judged(f"{words} --point after,{bad},{AT}")["verdict"] == "pass"


# 1 ppm of NOx is 2.054 mg/Nm³, so 70.1 and 43.8 ppm are 144 and 90 mg/Nm³. The limit is 100.
@pytest.mark.parametrize(
    ("spells", "verdict"),
    [
        ({70.1: 50, 43.8: 10}, "fail"),
        ({43.8: 10, 70.1: 50}, "fail"),
        ({70.1: 20, 43.8: 100}, "incomplete"),
        ({43.8: 100, 70.1: 15}, "incomplete"),
        ({43.8: 35}, "pass"),
        ({43.8: 10}, "incomplete"),
    ],
)
def test_emissions_are_judged_on_half_hours_and_no_other_breaks_the_limit(
    tmp_path, spells, verdict
):
    nox = np.repeat(list(spells), [2 * minutes for minutes in spells.values()])
    o2 = 3 + 0.02 * np.sin(np.arange(len(nox)))
    log = write_log(tmp_path / "a.csv", len(nox), step_s=30, nox_ppm=nox, o2_pct=o2.round(2))
    assert judged(f"{log} {DECREE}")["verdict"] == verdict
    assert judged(f"{log} {DECREE} --average-s 90")["verdict"] == "incomplete"


def test_an_emission_found_above_its_limit_must_be_reported():
    record = judged(f"{DECREE} --point before,{AT},nox_ppm=70 --point after,{AT},nox_ppm=40")
    assert record["verdict"] == "pass"
    assert "144 mg" in remarks(record)["found-above"]["text"]["en"]
    assert "art. 7(7)" in remarks(record)["report-the-breach"]["text"]["en"]


@pytest.mark.parametrize(
    ("facts", "verdict"),
    [
        ("", "incomplete"),
        ("--fact country=spain", "pass"),
        ("--fact country=portugal", "incomplete"),
        ("--fact country=germany", "incomplete"),
        ("--fact country=other", "incomplete"),
        ("--rated-input-kw 9000", "fail"),
        ("--rated-input-kw 9000 --fact canary_islands=true", "pass"),  # art. 6(5)
        ("--rated-input-kw 9000 --fact country=spain --fact isolated_grid=true", "pass"),
    ],
)
def test_only_in_spain_does_no_limit_bind_an_existing_small_plant(facts, verdict):
    old = "--commissioned-on 2010-01-01 --date 2026-03-10"
    record = judged(f"{DECREE} {old} {GOOD} --nox 400 {facts}")
    assert (record["verdict"], record["only_recorded"]) == (verdict, verdict == "pass")
    assert any("country" in need for need in check(record, "nox")["needs"]) == (not facts)
    assert "Real Decreto 1042/2017" in record["rules"]["title"]["en"]


def test_the_decree_counts_biodiesel_as_another_liquid():
    record = judged(f"{DECREE} {GOOD} --fuel biodiesel")
    assert [one["limit"] for one in record["checks"]] == [300, 350, 50, None]  # art. 3(7)


def two_boilers(folder, kw, table, second=""):
    boiler = f'fuel = "natural-gas"\nrated_kw = {kw}\n'
    (site := folder / "site.toml").write_text(
        f'[site]\nid = "s"\n[boilers.a]\n{boiler}[boilers.a.inspection]\n{table}\n'
        f"[boilers.b]\n{boiler}[boilers.b.inspection]\n{table}\n{second}"
    )
    return f"--site {site} --no-store --boiler a"


def test_the_boilers_of_one_room_count_together(tmp_path):
    poor = f"{WATER} --o2 11.5 --co 40 --flue-temp 300"  # under 80 %
    together = two_boilers(tmp_path, 65, "rules = 'es-rite'")
    assert judged(f"{together} {poor}")["verdict"] == "fail"
    apart = two_boilers(tmp_path, 65, "rules = 'es-rite'", "room = 'annex'")
    assert judged(f"{apart} {poor}")["only_recorded"]
    assert judged(f"{RITE} --rated-kw 65 --plant-kw 130 {poor}")["verdict"] == "fail"
    for year, limit in ((2020, 300), (2010, 650)):  # art. 4 sums only new plants
        table = f"rules = 'eu-mcpd'\nrated_input_kw = 3000\ncommissioned_on = {year}-01-01"
        record = judged(f"{two_boilers(tmp_path, 2700, table)} --fuel wood --o2 8 --nox 50")
        assert check(record, "nox")["limit"] == limit


def test_germany_wants_three_smoke_samples_and_remarks_on_the_certificates_gaps():
    words = f"{GERMAN} {GOOD} {OIL}"
    assert check(judged(f"{words} --smoke 1"), "smoke")["needs"] == ["--smoke"]
    assert judged(f"{words} --smoke 5")["verdict"] == "fail"  # two clean filters would not help
    record = judged(f"{words} --point smoke=1,smoke=1,smoke=2")
    assert record["verdict"] == "pass"
    assert remarks(record)["not-recorded"]["needs"] == ["--draught", "--water-out"]


@pytest.mark.parametrize(
    ("words", "dues"),
    [
        ("--condensing", {"co-check": "2027-12-31"}),  # KÜO Anlage 1 no. 3.1
        ("--condensing --fact room_sealed=true", {"co-check": "2028-12-31"}),  # no. 3.2
        (
            f"--condensing {OIL} --smoke 1 --smoke 1 --smoke 1",
            {"co-check": "2027-12-31", "measurement": "2028-12-31"},  # no. 2.6; § 15(3)
        ),
        ("--fact sweep_dates=true", {"co-check": "2027-12-31", "measurement": "2028-12-31"}),
        ("--rated-kw 8 --fact appliance=single-room-heater", {}),
        ("--rated-kw 20 --fact appliance=hot-water-only", {}),
        ("--rated-kw 29 --fact appliance=hot-water-only", {"measurement": "2028-12-31"}),
    ],
)
def test_the_german_intervals(words, dues):
    record = judged(f"{GERMAN} --o2 3 --co 40 --flue-temp 90 --date 2026-03-10 {words}")
    assert record["verdict"] == "pass"
    assert {due["duty"]: due["due_on"] for due in record["next_due"]} == dues


def test_heavy_oil_is_no_allowed_fuel_in_germany():
    record = judged(f"{GERMAN} {GOOD} --fuel fuel-oil")
    assert record["verdict"] == "fail" and "§ 3(1)" in record["summary"]["en"]


@pytest.mark.parametrize(
    ("flue_c", "efficiency", "verdict"), [(272, 88, "pass"), (295, 87, "fail")]
)
def test_italy_adds_two_points(flue_c, efficiency, verdict):
    italy = "--rules it-dpr74 --rated-kw 30 --commissioned-on 2010-01-01"
    record = judged(f"{italy} --o2 3 --co 40 --flue-temp {flue_c}")
    found = check(record, "efficiency")
    assert (round(found["value"]), record["verdict"]) == (efficiency, verdict)
    assert found["limit"] == pytest.approx(89.954, abs=0.001)


def test_italys_co_limit_is_not_for_pellets():
    record = judged(
        "--rules it-dpr74 --rated-kw 30 --fuel wood-pellets --o2 10 --co 600 --flue-temp 120"
    )
    assert (record["verdict"], check(record, "co")) == ("pass", None)


def test_old_french_biomass_boilers_need_80_percent():
    words = "--rules fr-r224 --fuel wood-chips --rated-kw 1000 --commissioned-on 1995-01-01"
    record = judged(f"{words} --fact carrier=hot-water --o2 12 --co 100 --flue-temp 330")
    assert (record["verdict"], record["checks"][0]["limit"]) == ("fail", 80)  # R224-24


@pytest.mark.parametrize(
    ("words", "due"),
    [
        ("--rated-kw 100", False),
        ("--rated-kw 100 --fact appliance=steam", True),
        ("--fact appliance=residential", False),
        ("", True),
    ],
)
def test_no_tune_up_falls_due_for_an_exempt_appliance(words, due):
    record = judged(f"{TUNE_UP} {words} --point before,{AT} --point after,{AT}")
    assert bool(record["next_due"]) == due
    assert any("63.11195" in note["text"]["en"] for note in record["warnings"]) != due


@pytest.mark.parametrize(
    ("co_ppm", "verdict", "cautioned"),
    [(40, "pass", False), (600, "pass", True), (900, "fail", False)],
)
def test_spains_gas_inspection(co_ppm, verdict, cautioned):
    record = judged(f"--rules es-gas --rated-kw 24 --o2 3 --co {co_ppm} --date 2026-03-10")
    assert (record["verdict"], "co-caution" in remarks(record)) == (verdict, cautioned)
    assert verdict == "fail" or record["next_due"][0]["due_on"] == "2031-12-31"


def test_the_44th_ordinance_adds_the_uncertainty():
    words = f"{DECREE} --rules de-44bimschv {GOOD}"
    # 46 and 42 ppm are 94 and 86 mg/Nm³, each ± 10; the limit is 100.
    assert [judged(f"{words} --nox {ppm}")["verdict"] for ppm in (46, 42)] == ["fail", "pass"]


def test_brazils_limits_say_that_they_are_guidance():
    record = judged(
        f"--rules br-conama436 --rated-kw 20000 --commissioned-on 2000-01-01 {GOOD} --nox 90"
    )
    assert (record["verdict"], record["rules"]["legal"]) == ("pass", False)
    assert "weak source" in remarks(record)["guidance-only"]["text"]["en"]


# 100 ppm at 3 % O2 is 205.4 mg/Nm³ at 0 °C, × 273.15 / 298.15 at 25 °C, × 10 / 18 at 11 % O2.
@pytest.mark.parametrize(
    ("permit", "value", "verdict"),
    [
        ("nox_mg_nm3 = 200\no2_reference_pct = 3", 205.4, "fail"),
        ("nox_mg_nm3 = 200\no2_reference_pct = 3\nnormal_temp_c = 25", 188.2, "pass"),
        ("nox_mg_nm3 = 110\no2_reference_pct = 11", 114.1, "fail"),
        ("nox_ppm = 60\no2_reference_pct = 11\nnormal_temp_c = 25", 55.6, "pass"),
    ],
)
def test_a_permit_is_judged_in_its_own_terms(tmp_path, permit, value, verdict):
    (site := tmp_path / "site.toml").write_text(
        f'[site]\nid = "s"\n[boilers.b1]\nfuel = "natural-gas"\n[boilers.b1.permit]\n{permit}'
    )
    words = f"--site {site} --no-store {GOOD}"
    record = judged(f"{words} --nox 100")
    assert (record["verdict"], round(check(record, "permit-nox")["value"], 1)) == (verdict, value)
    assert check(judged(words), "permit-nox")["needs"] == ["--nox"]
    outside = judged(f"{words} --nox 100 --rules us-jjjjjj")
    assert check(outside, "permit-nox")["result"] == verdict
