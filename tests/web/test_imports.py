"""An upload in the browser: preview, choices, storing, the next file, undo and download."""

import csv

from playwright.sync_api import expect

from tests.storage.making import stored
from tests.support.browser import chromium, watched_page

from .room import MARKUP

HEADER = f'Fecha;O2 (%);Flue temp;x1;"{MARKUP.replace(chr(34), "")}"\n'


def log_of(day):
    return HEADER + "".join(f"{day}/01/2026 10:0{n};3,{n};302;2{n};1\n" for n in range(3))


def test_an_upload_is_previewed_agreed_to_remembered_and_undone(room, tmp_path):
    client = room.serve()
    with chromium() as browser, watched_page(browser) as page:
        page.goto(f"{client.url}#/files?site=plant&boiler=b1")
        preview, status = page.locator(".import-preview"), page.get_by_role("status")

        def upload(name, text):
            (tmp_path / name).write_text(text, encoding="utf-8")
            page.locator("input[type=file]").set_input_files(tmp_path / name)
            page.get_by_role("button", name="Upload").click()

        upload("empty.csv", "")
        expect(status).to_contain_text("empty.csv: the file is empty")
        upload("first.csv", log_of(15))
        expect(preview).to_contain_text("'Flue temp' has no unit")
        expect(preview).to_contain_text("<img src=x")
        expect(preview.locator("button.primary")).to_be_disabled()
        preview.get_by_label("Unit: Flue temp").select_option("F")
        expect(preview.locator(".first-rows")).to_contain_text("150.0")
        preview.get_by_label("Meaning: x1").select_option("co_ppm")
        expect(preview.locator(".first-rows")).to_contain_text("CO (ppm)")
        expect(preview.locator(".scatterlayer .trace")).to_have_count(3)
        assert not stored(room.database, "o2_pct")
        page.get_by_role("button", name="Store readings: 3").click()
        expect(status).to_contain_text("added: 3")
        assert stored(room.database, "co_ppm", analyzer="visit") == [20, 21, 22]

        upload("second.csv", log_of(16))
        expect(preview).to_contain_text("made for an earlier file")
        page.get_by_role("button", name="Store readings: 3").click()
        page.get_by_role("row", name="second.csv").wait_for()
        page.get_by_role("row", name="first.csv").get_by_role("button", name="Undo").click()
        page.get_by_role("button", name="Delete readings").click()
        expect(page.get_by_role("row", name="first.csv")).to_have_count(0)
        assert stored(room.database, "flue_temp_c") == [150] * 3

        for end in ("from", "to"):
            page.locator(f"input[name={end}]").fill("2026-01-16")
        page.get_by_label("Numbers").select_option(",")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download CSV").click()
        with download.value.path().open(encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file, delimiter=";"))
        assert [row["o2_pct"] for row in rows] == ["3,0", "3,1", "3,2"]

    # A page that was left open must not undo a later import that got the same number.
    (entry,) = client.api("imports")["imports"]
    stale = {"import": entry["import"], "stored_ms": entry["stored_ms"] - 1}
    assert client.post("/api/v1/imports/undo", stale).status == 404
