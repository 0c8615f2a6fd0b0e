"""The report's routes and page, and the trend's dates, limits and alarms."""

import re
from math import sin

import pytest
from playwright.sync_api import expect

from orsat.storage.clock import now_ms
from tests.support.browser import PHONE, chromium, watched_page

from .room import LOG_STARTS_MS, Room

PERMIT = "[boilers.b1.permit]\nnox_mg_nm3 = 90\no2_reference_pct = 3\n"
SECOND_BOILER = "[boilers.b2]\nfuel = 'methane'\n"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """Five hours of firing on 15 January 2026, the last hour, and an alarm."""
    with Room(tmp_path_factory.mktemp("room"), more=PERMIT + SECOND_BOILER) as room:
        times = [LOG_STARTS_MS + n * 600_000 for n in range(30)]
        times += [now_ms() - n * 600_000 for n in range(6, 0, -1)]
        values = {"co_ppm": 40, "nox_ppm": 30, "flue_temp_c": 180, "fuel_flow_m3_h": 100}
        room.store([room.sample(time_ms=ms, o2_pct=3 + sin(ms) / 9, **values) for ms in times])
        room.raise_alarm()
        yield room.serve()


@pytest.fixture(scope="module")
def page():
    with chromium() as browser, watched_page(browser, PHONE) as page:
        yield page


def test_the_route_gives_a_pdf_and_names_a_bad_month(client):
    reply = client.get("/api/v1/report.pdf", boiler="b1", month="2026-01")
    assert (reply.headers["Content-Type"], reply.body[:4]) == ("application/pdf", b"%PDF")
    assert "is not a month" in client.get("/api/v1/report", boiler="b1", month="soon").error


def test_the_ranking_leads_to_a_boilers_report_of_the_same_month(client, page):
    page.goto(f"{client.url}#/ranking?month=2026-01")
    page.get_by_role("link", name="plant · b1").click()
    expect(page.get_by_role("row", name=re.compile("Fuel: methane", re.I))).to_contain_text("500")
    expect(page.get_by_text("not a certified emissions")).to_be_visible()
    expect(page.get_by_role("link", name="PDF")).to_have_attribute("href", re.compile("2026-01"))
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_trend_shows_limits_and_alarms_and_keeps_picked_days_in_its_address(client, page):
    page.goto(f"{client.url}#/trends?site=plant&boiler=b1&quantities=co_air_free_ppm+nox_mg_nm3")
    expect(page.locator(".alarm-spell")).to_contain_text("co-high")
    expect(page.locator(".plot")).to_contain_text("alarm 400")
    expect(page.locator(".plot")).to_contain_text("permit 90")
    page.get_by_label("To", exact=True).fill("2026-01-15")
    midnight_ms = LOG_STARTS_MS - 10 * 3_600_000
    expect(page).to_have_url(
        re.compile(f"since_ms={midnight_ms}&until_ms={midnight_ms + 86_400_000}")
    )
    page.reload()
    expect(page.get_by_label("From", exact=True)).to_have_value("2026-01-15")
    expect(page.locator(".plot")).to_contain_text("permit 90")
    expect(page.locator(".alarm-spell")).to_have_count(0)
