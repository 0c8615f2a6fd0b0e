import base64
import io
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest
from PIL import Image, PngImagePlugin

from orsat.analysis.errors import OrsatError
from orsat.services.visit.firm import clean_png

from .technician import SOUND

SPANISH_EXCEL = """Listado de clientes
Cliente;Dirección;C.P.;Población;Teléfono;Caldera;Combustible;Potencia (kW);Última revisión;NIF
Panadería Núñez;C/ Mayor 3;09001;Burgos;947 000 000;Roca;gasóleo;70,5;15/01/2020;X
Panadería Núñez;C/ Mayor 3;09001;Burgos;947 000 000;Roca;gasóleo;70,5;15/01/2020;X
Colegio;Av. Norte 1;;Soria;;Sala 1;Gas natural;300 kW;;X
Sin caldera;;;;;;;;;X
Dudosa;;;;;A;gas natural;1.200;;X
Rara;;;;;A;kriptonita;20;;X
""".encode("cp1252")


def listed(app, name):
    return [one for one in app("customers")["customers"] if one["name"] == name]


def test_a_spanish_spreadsheet_is_previewed_then_added_once_and_names_its_bad_rows(app):
    preview = app("spreadsheet", SPANISH_EXCEL)
    assert (preview["customers"], preview["boilers"]) == (3, 3)
    assert not listed(app, "Colegio")
    unused, two_ways, fuel = preview["problems"]
    assert "NIF" in unused
    assert "row 7" in two_ways and "two ways" in two_ways
    assert "row 8" in fuel and "kriptonita" in fuel

    app("spreadsheet", SPANISH_EXCEL, store=True)
    (bakery,) = listed(app, "Panadería Núñez")
    assert bakery["address"] == "C/ Mayor 3, 09001 Burgos"
    assert sorted(boiler["name"] for boiler in bakery["boilers"]) == ["Roca", "Roca (2)"]
    assert {boiler["due_on"] for boiler in bakery["boilers"]} == {"2021-01-15"}  # twelve months on
    settings = app("boiler", boiler=bakery["boilers"][0]["id"])["settings"]
    assert (settings["fuel"], settings["rated_kw"]) == ("gas-oil", 70.5)

    again = app("spreadsheet", SPANISH_EXCEL, store=True)
    assert (again["customers"], again["boilers"], again["known"]) == (0, 0, 4)


def test_imported_boilers_are_not_added_up_as_one_room_and_a_shared_room_is_asked_about(app):
    rows = (f"{name};gas natural;50;es-rite;15/01/2025\n" for name in ("Piso", "Dos", "Dos"))
    app("spreadsheet", f"Cliente;Fuel;kW;Rules;Last visit\n{''.join(rows)}".encode(), store=True)
    ((alone,), (twin, _)) = (listed(app, name)[0]["boilers"] for name in ("Piso", "Dos"))
    dues = app("boiler", boiler=alone["id"])["dues"]
    assert alone["due_on"] == min(due["due_on"] for due in dues if due["visited"])
    for boiler, asked in ((alone, False), (twin, True)):
        remarks = app("draft/start", {}, boiler=boiler["id"], lang="en")["needs"]["remarks"]
        assert any("one room" in remark for remark in remarks) == asked


def test_a_workbook_keeps_its_dates_and_a_file_with_no_customers_is_refused(app):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Nome", "Endereço", "Combustível", "Potência", "Última visita"])
    book.active.append(
        ["Lavanderia", "Rua 1", "GLP", 1200, datetime(2024, 3, 2, tzinfo=UTC).date()]
    )
    book.save(content)
    app("spreadsheet", content.getvalue(), store=True)
    assert listed(app, "Lavanderia")[0]["boilers"][0]["due_on"] == "2025-03-02"
    assert "no column" in app.refused("spreadsheet", b"O2,CO\n3,4\n")


@pytest.mark.parametrize(
    ("boiler", "cause"),
    [
        ({"rated_kw": "1.200"}, "Potencia útil (kW): '1.200'"),
        ({"rated_kw": "-5"}, "Potencia útil (kW): -5 no está entre"),
        ({"rated_kw": "nan"}, "Potencia útil (kW)"),
        ({"commissioned_on": "31/02/2020"}, "Puesta en servicio"),
        ({"last_on": "01/01/2999"}, "Última visita"),
        ({"rules": "own.toml"}, "own.toml"),
        ({"facts": {"colour": "red"}}, "colour"),
    ],
)
def test_a_bad_boiler_is_refused_by_its_field_and_adds_no_customer(app, boiler, cause):
    body = {"customer": {"name": "Refused"}, "boiler": {"fuel": "gasóleo", **boiler}}
    assert cause in app.refused("customer", body, lang="es")
    assert not listed(app, "Refused")


def test_closing_a_visit_moves_its_due_date_and_a_deleted_customer_leaves_the_record(app):
    last_on = datetime.now(UTC).date() - timedelta(400)
    visit = app.new_visit("Hotel", last_on=f"{last_on:%d/%m/%Y}")
    today = app("customers")["today"]
    assert listed(app, "Hotel")[0]["boilers"][0]["due_on"] < today
    visit.type(SOUND)
    record = visit("draft/close", {})["record"]
    (hotel,) = listed(app, "Hotel")
    assert hotel["boilers"][0]["due_on"][:4] == str(int(today[:4]) + 1)
    assert visit("boiler")["last"]["points"][0]["values"]["o2_dry_pct"] == 3.5

    visit("draft/start", {})
    app("customer/remove", {"id": hotel["id"]})
    assert not listed(app, "Hotel") and visit.query["boiler"] not in app("customers")["drafts"]
    assert app("closed", record=record)["subject"]["site"] == "Hotel"


def picture(size, kind="PNG", **options):
    content = io.BytesIO()
    Image.new("1" if size[0] > 4000 else "RGB", size, "red").save(content, kind, **options)
    return content.getvalue()


def test_a_logo_keeps_only_its_pixels_and_is_made_small(app):
    hidden = PngImagePlugin.PngInfo()
    hidden.add_text("comment", "stowaway")
    address = app("logo", picture((2000, 500), pnginfo=hidden) + b"<script>")["logo"]
    png = base64.b64decode(address.removeprefix("data:image/png;base64,"))
    assert Image.open(io.BytesIO(png)).size == (640, 160)
    assert b"stowaway" not in png and b"<script>" not in png
    assert app("logo/remove", {})["logo"] is None


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b'<svg xmlns="http://www.w3.org/2000/svg"/>', "PNG, JPEG or WebP"),
        (lambda: picture((40, 40), "GIF"), "PNG, JPEG or WebP"),
        (lambda: picture((400, 400), "JPEG")[:900], "whole"),
        (lambda: picture((6000, 5000)), "million pixels"),
    ],
)
def test_what_is_no_usable_picture_is_refused(make, cause):
    with pytest.raises(OrsatError, match=cause):
        clean_png(make())
