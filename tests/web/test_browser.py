import re

import pytest
from playwright.sync_api import expect

from orsat.analysis.readings.records import Borrowed
from orsat.storage.clock import now_ms
from tests.support.browser import PHONE, chromium, watched_page

from .room import FIRING, MARKUP, Room


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with watched_page(browser) as page:
        yield page


def figure(page, quantity):
    return page.locator(f'.tile[data-quantity="{quantity}"] .value')


def tab(client, name):
    return f"{client.url}#/{name}?site=plant&boiler=b1"


def test_live_values_follow_the_database_and_say_their_basis(room, page):
    room.measure(**FIRING)
    scripts = []
    page.on("request", lambda request: scripts.append(request.url))
    page.goto(room.serve().url)
    for quantity, name, shown in [
        ("excess_air_pct", "Excess air", "18.7"),
        ("o2_wet_pct", "O₂, wet", "3.00"),
        ("o2_dry_pct", "O₂, dry", "3.62"),
        ("co_air_free_ppm", "CO, air-free", "58"),
    ]:
        expect(figure(page, quantity)).to_have_text(shown)
        expect(page.locator(f'[data-quantity="{quantity}"] .name')).to_have_text(name)
    assert not any("plotly" in url for url in scripts)

    room.measure("visit", o2_pct=20.9, flue_temp_c=21.0)
    room.measure(o2_pct=4.0, borrowed={"flue_temp_c": Borrowed(171.5, "thermocouple", "dry")})
    expect(figure(page, "o2_wet_pct")).to_have_text("4.00")
    expect(page.locator('[data-quantity="flue_temp_c"]')).to_contain_text(
        "171.5°Cfrom thermocouple"
    )
    expect(figure(page, "co_air_free_ppm")).to_have_text("–")

    room.measure(state="warming", o2_pct=0.5)
    expect(page.get_by_text("warming up")).to_be_visible()
    expect(figure(page, "o2_wet_pct")).to_have_text("–")


def test_acknowledging_waits_for_the_daemon_and_shelving_asks_how_long(room, page):
    room.measure(**FIRING)
    room.raise_alarm()
    page.goto(room.serve().url)
    expect(page.get_by_role("img", name="in alarm")).to_have_count(1)
    page.get_by_role("link", name="Alarms").click()
    page.get_by_label("Your name").fill("Test Technician")
    page.get_by_role("button", name="Acknowledge").click()
    alarm = page.locator(".alarm")
    expect(alarm).to_contain_text("Waiting for the daemon, which is not running")
    expect(alarm).to_contain_text("active, not acknowledged")
    room.take_requests()
    expect(alarm).to_contain_text("active, acknowledged")
    expect(page.locator("tbody tr").first).to_contain_text("Test Technician")

    alarm.get_by_role("button", name="Shelve").click()
    page.locator("dialog select").select_option("28800")
    page.get_by_label("Reason").fill("burner being serviced")
    page.locator("dialog").get_by_role("button", name="Shelve").click()
    expect(alarm).to_contain_text("Waiting for the daemon")
    [asked] = room.requests()
    assert asked.until_ms - asked.time_ms == pytest.approx(8 * 3_600_000, abs=60_000)
    room.take_requests()
    expect(alarm).to_contain_text("shelved until")


def test_a_lost_connection_makes_everything_stale_until_it_is_back(room, page):
    room.measure(**FIRING)
    room.raise_alarm()
    client = room.serve()
    page.goto(tab(client, "live"))
    expect(page.locator(".triangle .point.series-0")).to_be_visible()
    room.dashboard.stop()
    expect(page.locator("#banner")).to_contain_text("Connection lost")
    expect(figure(page, "o2_wet_pct")).to_have_css("text-decoration-line", "line-through")
    expect(page.get_by_role("button", name="Acknowledge")).to_be_disabled()
    expect(page.locator(".triangle .point.series-0")).to_have_count(0)
    room.measure(o2_pct=5.0)
    room.serve(port=client.port)
    expect(figure(page, "o2_wet_pct")).to_have_text("5.00")
    expect(page.locator("#banner")).to_be_empty()
    expect(figure(page, "o2_wet_pct")).to_have_css("text-decoration-line", "none")


def test_markup_in_names_stays_text_on_every_page_and_fits_a_phone(browser, tmp_path):
    room = Room(tmp_path, site=MARKUP, boiler=MARKUP, probe=MARKUP)
    with room, watched_page(browser, PHONE, locale="pt-BR") as page:
        room.store([room.sample(age_s=age_s, **FIRING) for age_s in range(0, 300, 10)])
        room.raise_alarm(MARKUP)
        room.beat()
        room.inspect()
        page.goto(room.serve().url)
        for link, ready in [
            (".boiler", ".trend .legend .key"),
            (".tabs >> text=Tendências", ".trend .legend .key"),
            (".tabs >> text=Diagnóstico", ".columns .card"),
            (".tabs >> text=Inspeções", "a[href*='1.pdf']"),
            (".tabs >> text=Dados", "input[type=file]"),
            ("#bar >> text=Alarmes", "tbody tr"),
            ("#bar >> text=Analisadores", ".facts"),
        ]:
            page.locator(link).click()
            expect(page.locator(ready).first).to_be_visible()
            expect(page.locator("#page")).to_contain_text(MARKUP)
            expect(page.locator("#page")).not_to_contain_text(re.compile("undefined|null|NaN"))
            assert page.locator("#page img").count() == 0
            assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], link


def test_a_trend_breaks_at_a_gap_reaches_the_peak_and_zooms(room, page):
    ages_s = [*range(0, 7200, 20), *range(14_400, 21_600, 20)]
    room.store(
        [room.sample(age_s=s, o2_pct=3.0, flue_temp_c=400 if s == 600 else 150) for s in ages_s]
    )
    page.goto(tab(room.serve(), "trends"))
    expect(page.locator(".subplot.xy .trace").last.locator(".js-line")).to_have_count(2)
    assert page.locator(".plot").evaluate("plot => plot.layout.yaxis3.range[1]") >= 400
    box = page.locator(".plot").bounding_box()
    page.mouse.move(box["x"] + box["width"] * 0.5, box["y"] + 70)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 0.75, box["y"] + 70, steps=4)
    with page.expect_request(lambda r: "trend" in r.url and until_ms(r) < now_ms() - 3_600_000):
        page.mouse.up()
    expect(page.get_by_role("button", name="Now")).to_be_enabled()


def until_ms(request):
    return int(re.search(r"until_ms=(\d+)", request.url)[1])


def test_signing_in_and_changing_language(room, page):
    room.measure(**FIRING)
    page.goto(room.serve('password = "right"').url)
    page.get_by_label("Password").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_have_text("Wrong password.")
    page.get_by_label("Password").fill("right")
    page.keyboard.press("Enter")
    expect(figure(page, "o2_dry_pct")).to_have_text("3.62")
    page.get_by_label("Language").select_option("es")
    expect(page.locator('[data-quantity="o2_dry_pct"]')).to_contain_text("O₂, base seca3,62")
    page.get_by_role("button", name="Salir").click()
    expect(page.get_by_label("Contraseña")).to_be_visible()


def test_days_and_ticks_follow_the_sites_clock_changes(room, page):
    page.goto(room.serve().url)
    expect(page.locator(".tile").first).to_be_visible()
    found = page.evaluate(
        """async () => {
          const { fromWall } = await import("/static/core/calendar.js");
          const { timeTicks } = await import("/static/charts/time_axis.js");
          const autumn = ["2026-10-24T22:30Z", "2026-10-25T02:30Z"].map(Date.parse);
          const midnight = (day, zone) => new Date(fromWall(Date.parse(day), zone)).toISOString();
          return [
            timeTicks(autumn, "Europe/Madrid", 5).ticktext,
            midnight("2026-10-26", "Europe/Madrid"),
            midnight("2026-09-06", "America/Santiago"),
          ];
        }"""
    )
    # From the tz database: Madrid repeats 02:00, and Santiago skips its midnight.
    assert found == [
        ["01:00", "02:00", "02:00", "03:00"],
        "2026-10-25T23:00:00.000Z",
        "2026-09-06T04:00:00.000Z",
    ]
