"""Many sites in one database, seen with a file that only names it."""

import json

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from orsat.analysis import OrsatError
from orsat.cli.main import orsat
from orsat.config import load_site
from orsat.web.server import Dashboard
from tests.support.browser import PHONE, chromium, watched_page

from .room import FIRING, Room

BOILERS = "".join(f'[boilers.k{n}]\nfuel = "methane"\nname = "Caldera nº {n}"\n' for n in range(66))


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """201 boilers. The last site's first boiler makes CO, and the second site's daemon is dead."""
    folder = tmp_path_factory.mktemp("fleet")
    for site, silent_s in (("almería", 0), ("bilbao", 600), ("cádiz", -15)):
        with Room(folder, site=site, more=BOILERS) as room:
            room.measure(**FIRING)
            if site != "almería":
                room.beat(age_s=silent_s)
            if site == "cádiz":
                room.raise_alarm()
    path = folder / "fleet.toml"
    path.write_text('[site]\nid = "office"\n[web]\nport = 0\n')
    return path


def run(*arguments):
    return CliRunner().invoke(orsat, list(map(str, arguments)), catch_exceptions=False)


def test_the_commands_cover_every_site(fleet):
    listed = {
        (one["site"], one["alarm"]) for one in json.loads(run("alarms", fleet, "--json").stdout)
    }
    assert listed >= {("bilbao", "site-silent"), ("cádiz", "co-high")}
    assert "almería" not in dict(listed)
    status = run("status", fleet)
    assert status.exit_code == 1
    assert "bilbao dead or cut off" in " ".join(status.stdout.split())
    assert len(json.loads(run("status", fleet, "--json").stdout)["sites"]) == 3
    with pytest.raises(OrsatError, match="reason"):
        run("alarms", fleet, "shelve", "co-high", "--site", "cádiz")


def test_a_phone_shows_what_needs_attention_first_and_finds_any_boiler(fleet):
    dashboard = Dashboard(load_site(fleet))
    dashboard.start()
    try:
        with chromium() as browser, watched_page(browser, PHONE) as page:
            page.goto(dashboard.url)
            lines = page.locator(".fleet > a")
            expect(lines).to_have_count(20)
            expect(page.get_by_role("status")).to_contain_text("Boilers: 201.")
            expect(lines.nth(0)).to_contain_text("bilbao")
            expect(lines.nth(1).or_(lines.nth(2)).get_by_text("412.5")).to_be_visible()
            assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
            page.get_by_role("searchbox").fill("almeria 65")
            expect(lines).to_have_count(1)
            expect(lines).to_contain_text("almería · Caldera nº 65")
    finally:
        dashboard.stop()
