"""The app as a Spanish technician uses it, on a phone."""

import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from orsat.cli.commands.visit import serving
from orsat.config.catalogue import catalogue
from tests.support.browser import chromium, watched_page
from tests.support.tools import ROOT
from tests.web.room import MARKUP

from .technician import FIRM, Technician
from .test_customers import picture

PHONE = {"width": 390, "height": 780}


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


class Thumb:
    """Counts its taps, and checks that nothing is too small for it or too wide for the screen."""

    def __init__(self, page):
        self.page, self.taps = page, 0

    def tap(self, words, within="body"):
        target = self.page.locator(within).locator("a, button", has_text=words).last
        assert target.bounding_box()["height"] >= 40
        assert self.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        target.click()
        self.taps += 1

    def fill(self, **fields):
        for name, text in fields.items():
            self.page.locator(f'[name="{name}"]').first.fill(text)

    def sign(self):
        pad = self.page.locator(".pad").first
        pad.hover(position={"x": 30, "y": 60})
        self.page.mouse.down()
        pad.hover(position={"x": 200, "y": 30})
        self.page.mouse.up()
        self.taps += 1


@pytest.mark.timeout(600)  # a whole visit, on a machine that may be busy
def test_from_an_empty_folder_through_three_loads_to_the_pdf_and_back_next_year(browser, tmp_path):
    with (
        serving(tmp_path, "en", 0, demo=True) as addresses,
        watched_page(browser, PHONE, locale="es-ES", reduced_motion="reduce") as page,
    ):
        thumb = Thumb(page)
        page.goto(addresses.laptop)
        thumb.fill(name="Calor <b>Norte</b>", technician="Técnico 1", calibrated_on="15/01/2026")
        with page.expect_file_chooser() as chooser:
            thumb.tap("Añadir el logotipo")
        chooser.value.set_files(
            {"name": "l.png", "mimeType": "image/png", "buffer": picture((90, 30))}
        )
        expect(page.get_by_alt_text("Logotipo")).to_be_visible()
        thumb.tap("Empezar")
        thumb.tap("Nuevo cliente")
        thumb.fill(address="Calle Añil 3, Soria", name=f"Hotel {MARKUP}", rated_kw="350,5")
        thumb.tap("Guardar")
        thumb.tap("Empezar la visita")
        expect(page.locator(".pills")).to_contain_text("Temperatura de humos")
        thumb.tap("Empezar a medir")

        def settle(screw=None):
            if screw is not None:
                with page.expect_response("**/demo?*"):
                    page.locator("[type=range]").fill(str(screw))
            with page.expect_response("**/demo?*"):
                thumb.tap("Sin espera")
            with page.expect_response("**/live?*"):  # which may have been asked before
                pass

        for load, screws in (
            ("Alto", (20, 8, 26)),
            ("Medio", (26, 14, 32)),
            ("Bajo", (36, 24, 44)),
        ):
            thumb.tap(load, ".demo")
            expect(page.locator("main")).to_contain_text(f"Ajuste · Fuego {load.lower()}")
            settle()
            thumb.tap("Inicial", "footer")
            expect(page.locator("#toast")).to_contain_text(f"Fuego {load.lower()} · Inicial")
            for screw in screws:
                settle(screw)
            expect(page.locator("main")).to_contain_text(re.compile(r"Deje el O₂ en \d,\d\s%"))
            thumb.tap("Final", "footer")
            expect(page.locator("#toast")).to_contain_text(f"Fuego {load.lower()} · Final")
        page.reload()
        expect(page.locator(".points .link")).to_have_count(6)

        thumb.tap("Resultado")
        expect(page.locator(".verdict h2")).to_have_text(re.compile("^conforme", re.I))
        thumb.fill(amount="640.000", cost="48.000", notes="Cambiar la boquilla")
        expect(page.locator(".saving")).to_contain_text("EUR")
        money = page.locator(".saving b").first.inner_text()
        thumb.sign()
        thumb.tap("Cerrar la visita")
        with page.expect_download() as download:
            thumb.tap("Informe PDF")
        first, *others = PdfReader(download.value.path()).pages
        text = " ".join(first.extract_text().split())
        for words in (
            "Calor <b>Norte</b>",
            "Calle Añil 3, Soria",
            "CONFORME",
            "Cambiar la boquilla",
        ):
            assert words in text
        assert " ".join(money.split()) in text and "±" in text
        assert len(first.images) == 1 and others

        # The returning customer, with values typed from another analyzer's display.
        page.goto(addresses.laptop)
        thumb.taps = 0
        thumb.tap("Hotel")
        expect(page.locator(".points")).to_contain_text("Fuego medio")
        thumb.tap("Empezar la visita")
        thumb.tap("A mano")
        expect(page.locator("main")).to_contain_text("Cópielos")
        thumb.tap("Empezar a medir")
        expect(page.locator('[name="o2_pct"]')).to_be_focused()
        page.keyboard.type("3,5\n12\n170\n20\n")
        thumb.tap("Final", "footer")
        expect(page.locator(".points")).to_contain_text("3,5")
        thumb.tap("Resultado")
        expect(page.locator("figcaption")).to_contain_text("Final del")
        thumb.sign()
        thumb.tap("Cerrar la visita")
        expect(page.locator("footer")).to_contain_text("Informe PDF")
        assert thumb.taps + 1 <= 10  # the last is for the PDF


def test_with_500_customers_the_first_screen_is_short_and_a_search_asks_nobody(browser, tmp_path):
    rows = (
        f"Cliente {n};Calle Ávila {n};gas natural;{1 + n % 28}/{1 + n % 12}/2020\n"
        for n in range(500)
    )
    sheet = "Cliente;Dirección;Combustible;Última visita\n" + "".join(rows)
    with serving(tmp_path, "pt", 0) as addresses, watched_page(browser, PHONE) as page:
        app = Technician(addresses.laptop)
        app("firm", FIRM)
        assert app("spreadsheet", sheet.encode(), store=True)["boilers"] == 500
        page.goto(addresses.laptop)
        expect(page.locator(".list h2")).to_have_text("Vencidas500")
        assert page.evaluate("document.documentElement.scrollHeight") <= PHONE["height"]
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.get_by_placeholder("Nome, rua ou telefone").fill("avila 437")
        assert page.locator(".row b").all_inner_texts() == ["Cliente 437"] and not asked


def test_every_text_that_a_script_names_exists():
    scripts = "".join(path.read_text("utf-8") for path in (ROOT / "web/static/visit").rglob("*.js"))
    named = set(re.findall(r'\bsay\(\s*"([\w.]+)"', scripts))
    assert len(named) > 100
    assert {f"page_visit.{key}" for key in named} - catalogue("page_visit").keys() == set()
