import json
from datetime import datetime, timedelta

import pytest
from click.testing import CliRunner

from orsat.analysis.errors import OrsatError
from orsat.cli.commands.visit import serving
from orsat.cli.main import orsat
from orsat.services.visit import closing
from orsat.services.visit.folder import SITE_FILE

from .technician import AIRY, FIRM, SOUND, Technician

SIGNATURE = [[[10, 10], [200, 90]]]


def run(*arguments):
    done = CliRunner().invoke(orsat, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_a_closed_visit_is_the_record_that_orsat_inspect_gives(app, folder):
    visit = app.new_visit()
    visit.type(SOUND)
    number = visit("draft/close", {})["record"]
    stored = json.loads(run("records", folder / SITE_FILE, number, "--json"))
    values = "--o2 3.5 --co 12 --flue-temp 170 --air-temp 20 --rated-kw 300 --not-condensing"
    direct = json.loads(
        run("inspect", "--fuel", "natural-gas", *values.split(), "--point", "high,after", "--json")
    )
    assert stored["verdict"] == "pass" and stored["checks"] == direct["checks"]
    assert (stored["subject"]["technician"], stored["visit"]["firm"]) == ("Técnico 1", FIRM["name"])
    assert "no open visit" in visit.refused("draft/close", {})


def test_the_rules_needs_are_told_first_and_can_be_met_later(app):
    visit = app.new_visit(rules="es-rite")
    later = {"draught_pa": "-10", "water_in_temp_c": "60", "water_out_temp_c": "75"}
    assert later.keys() <= set(visit("draft")["needs"]["values"])
    visit.type(SOUND)
    assert visit.result["incomplete"]
    assert set(visit.result["missing"][0]["names"]) == later.keys()
    visit("draft", {"customer_signature": SIGNATURE})
    draft = visit("draft/complete", {"load": "high", "phase": "after", "values": SOUND | later})
    assert draft["signatures"] == {}  # he signed for other values
    assert visit.result["verdict"]["tone"] == "good"


def test_the_saving_comes_from_the_efficiencies_and_the_bill(app):
    visit = app.new_visit(fuel="methane")
    visit.type(AIRY, phase="before")
    before, after = (p["values"]["efficiency_net_pct"] for p in visit.type(SOUND)["points"])
    # Siegert for natural gas, (0.66 / (21 − O2) + 0.009) × ΔT: losses of 10.2 and 7.0 %.
    assert (before, after) == pytest.approx((89.8, 93.0), abs=0.3)
    visit("draft", {"bill": {"amount": "100.000", "unit": "m3", "cost": "80 000"}})
    number = visit("draft/close", {})["record"]
    share = 1 - before / after
    money, fuel, co2 = (
        float(figure["value"].rpartition("\xa0")[0].replace("\xa0", ""))
        for figure in app("closed", record=number)["saving"]["figures"]
    )
    # A normal m³ of methane gives one of CO2, which weighs 44.01 / 22.414 kg.
    expected = 80_000 * share, 100_000 * share, 196_350 * share
    assert (money, fuel, co2) == pytest.approx(expected, abs=10)
    assert visit("draft/start", {})["bill"] == {"amount": 100_000, "unit": "m3", "cost": 80_000}
    visit.type(SOUND)
    assert visit.result["curve"]["series"]["after"] == {"high": 3.5}


@pytest.mark.parametrize(
    ("found", "load", "left", "outcome"),
    [
        (SOUND | {"o2_pct": "3,6"}, "high", SOUND, "unclear"),
        (SOUND, "high", AIRY, "spent"),
        (AIRY, "low", SOUND, None),  # another load says nothing of the adjustment
        (AIRY, "high", SOUND | {"flue_temp_c": "22"}, None),  # the thermocouple is out
        (AIRY | {"flue_temp_c": "650"}, "high", SOUND, None),  # found in doubt
        (AIRY | {"load_pct": "100"}, "high", SOUND | {"load_pct": "85"}, None),
        (AIRY, "high", SOUND | {"co_ppm": ""}, None),
        (AIRY, "high", SOUND | {"o2_pct": "1", "co_ppm": "3000"}, None),
    ],
)
def test_no_money_is_promised_that_was_not_measured(app, found, load, left, outcome):
    visit = app.new_visit()
    visit("draft", {"bill": {"amount": "500000", "cost": "40000"}})
    visit.type(found, load, "before")
    visit.type(left)
    saving = visit.result["saving"]
    assert (saving and (saving["outcome"], saving["figures"])) == (outcome and (outcome, []))


def test_a_danger_or_a_doubt_shows_while_typing_and_stays_on_the_lists(app):
    visit, deadly = app.new_visit("Deadly"), SOUND | {"o2_pct": "1", "co_ppm": "5000"}
    assert visit("typed", {"values": {"co_ppm": "5000"}})["dangers"]
    assert visit("typed", {"values": SOUND | {"flue_temp_c": "22"}})["doubts"]
    assert "two ways" in visit.refused("typed", {"values": SOUND | {"co_ppm": "1.200"}})
    visit.type(deadly)
    assert visit.result["dangers"] and visit.result["verdict"]["tone"] == "bad"
    visit("draft/close", {})
    (listed,) = (one for one in app("customers")["customers"] if one["name"] == "Deadly")
    assert listed["boilers"][0]["danger"]


def test_a_doubt_that_is_confirmed_lets_the_visit_pass_until_the_values_change(app):
    visit, cool = app.new_visit(), SOUND | {"flue_temp_c": "45"}
    visit.type(cool)
    doubts = [one["doubt"] for one in visit.result["blockers"] if one["doubt"]]
    assert doubts == ["not-condensing"]
    visit("draft", {"confirmed": doubts})
    assert visit.result["verdict"]["tone"] == "good"
    visit.type(cool | {"flue_temp_c": "40"})
    assert visit.result["incomplete"]


def test_a_doubt_of_the_boiler_as_found_is_asked_about_since_the_saving_rests_on_it(app):
    visit = app.new_visit()
    visit.type(AIRY | {"flue_temp_c": "650"}, phase="before")
    visit.type(SOUND)
    visit("draft", {"confirmed": [one["doubt"] for one in visit.result["blockers"]]})
    assert visit.result["saving"]["outcome"] == "saved"


def test_a_screen_that_shows_older_values_can_neither_sign_nor_close(app):
    visit = app.new_visit()
    shown = visit.type(SOUND)["revision"]
    latest = visit.type(AIRY)["revision"]
    for path, body in (("draft", {"customer_signature": SIGNATURE}), ("draft/close", {})):
        assert visit.request(path, body, revision=shown).status == 409
    assert visit("draft/close", {}, revision=latest)["record"]


def test_one_tap_keeps_the_steady_minute_but_not_once_the_air_has_been_moved(app):
    visit = app.new_visit(source="live")
    seen = visit.turn()
    assert seen["stage"] == "steady"
    (point,) = visit.keep(phase="before")["points"]
    assert point["values"]["o2_dry_pct"] == pytest.approx(seen["steady"]["o2_dry_pct"], abs=0.02)
    assert "another load" in visit.keep("low", "before")["question"]
    assert visit.turn(screw=36)["stage"] == "steady"
    visit.keep()
    assert (
        visit.result["verdict"]["tone"] == "good" and visit.result["saving"]["outcome"] == "saved"
    )


def test_a_file_gives_each_point_its_own_stretch(app):
    start = datetime.fromisoformat("2026-01-15T10:00")
    rows = (
        f"{start + timedelta(seconds=s):%d/%m/%Y %H:%M:%S};"
        f"{o2 + s % 15 / 500:.2f};{12 + s % 2};{flue};20\n"
        for s in range(0, 1200, 5)
        for o2, flue in [(8, 190) if s < 500 else (3.5, 170)]
    )
    log = ("Fecha;O2 (%);CO (ppm);T. humos (°C);T. aire (°C)\n" + "".join(rows)).encode()
    visit = app.new_visit(source="file")
    visit("draft/file", log, name="../a.csv", phase="before", until="10:08")
    assert "kept already" in visit.refused("draft/file", log, name="a.csv", until="10:08")
    points = visit("draft/file", log, name="a.csv", since="10:09")["points"]
    assert [p["values"]["o2_dry_pct"] for p in points] == pytest.approx([8, 3.5], abs=0.02)
    junk = visit.refused("draft/file", b"\x00\x01\x02" * 50, name="b.csv", load="low")
    assert junk.startswith("b.csv: ")
    closed = app("closed", **visit("draft/close", {}))
    assert (closed["date"], closed["verdict"]["tone"]) == ("2026-01-15", "good")


def test_a_close_that_was_cut_short_leaves_one_standing_record(app, monkeypatch):
    def killed(*_):
        raise OrsatError("killed")

    visit = app.new_visit()
    visit.type(SOUND)
    with monkeypatch.context() as patch:
        patch.setattr(closing, "discard_draft", killed)
        visit.refused("draft/close", {})
    number = visit("draft/close", {})["record"]
    boiler = visit("boiler")
    assert (boiler["last"]["record"], boiler["visits"], boiler["has_draft"]) == (number, [], False)


def test_a_draft_survives_a_backup_and_a_new_start_and_a_folder_opens_once(app, folder, tmp_path):
    visit = app.new_visit(source="live")
    visit.turn()
    visit.keep()
    before = visit("draft", {"notes": "Boquilla nueva", "customer_signature": SIGNATURE})
    run("backup", folder / SITE_FILE, tmp_path / "visits.db")
    with serving(tmp_path, "en", 0, demo=True) as addresses:
        again = Technician(addresses.laptop).at(visit.query["boiler"])
        assert again("draft") == before
        assert again.result["verdict"]["tone"] == "good"
    with pytest.raises(OrsatError, match="already open"), serving(folder, "en", 0):
        pass


def test_the_phone_needs_this_starts_secret_and_every_route_is_guarded(app, tmp_path):
    secrets = []
    for _ in range(2):
        with serving(tmp_path, "en", 0, phone=True) as addresses:
            url, _, secret = addresses.laptop.partition("#key=")
            assert url.startswith("http://127.0.0.1:") and len(secret) > 20
            assert all(one.endswith(f"#key={secret}") for one in addresses.phone)
            stranger = Technician(url)
            assert secret.encode() not in stranger.client.get("/").body
            for path, body in (("app", None), ("report.pdf", None), ("logo", b"x"), ("firm", {})):
                assert stranger.request(path, body).status == 401
            for old in secrets:
                assert stranger.client.post("/ui/sign-in", {"password": old}).status == 401
            cookie = stranger.client.post("/ui/sign-in", {"password": secret}).headers["Set-Cookie"]
            assert Technician(url, {"Cookie": cookie.partition(";")[0]})("app")["own"]
            secrets.append(secret)
    other_page = Technician(app.client.url, {"Origin": "http://example.invalid"})
    assert other_page.request("firm", FIRM).status == 403
    assert (
        Technician(app.client.url, {"Content-Length": "9000000"}).request("logo", b"").status == 413
    )
    off_the_pad = {"customer_signature": [[[10, 9000]]]}
    assert "customer_signature" in app.new_visit().refused("draft", off_the_pad)
