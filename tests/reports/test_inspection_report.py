"""The PDF, read back by pypdf, and the stored format."""

import json
from dataclasses import replace
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from orsat.analysis.errors import OrsatError
from orsat.inspection.inspection import inspect
from orsat.inspection.measuring.measurement import Taken
from orsat.inspection.measuring.stretch import find_stretch
from orsat.inspection.records.record import Subject, load_record
from orsat.reports.inspection.pdf import render_pdf
from tests.inspection.making import NOW, logged, make_log, make_visit, point, typed

MARKUP = "<b>Peñón & São João</i> <img src='x'/> &amp; {x} 100%"


def read(record, language="en"):
    pages = PdfReader(BytesIO(render_pdf(record, language))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split()), pages


@pytest.mark.parametrize(
    ("language", "phrases"),
    [
        ("en", ["PASS", "Excess air", "7.3 ± 0.1 %", "2026-03-10", "Primary source", "signature"]),
        ("es", ["CONFORME", "Exceso de aire", "7,3 ± 0,1 %", "10/03/2026", "PCI", "humos", "Tiro"]),
        ("pt", ["CONFORME", "Excesso de ar", "7,3 ± 0,1 %", "31/12/2028", "Tiragem", "assinatura"]),
    ],
)
def test_the_report_speaks_each_language_and_keeps_text_as_text(language, phrases):
    subject = Subject(
        site=MARKUP, technician="Test Technician", serial_number="SN-42", notes=MARKUP
    )
    log = make_log(np.arange(200), draught_pa=-12)
    text, pages = read(logged(make_visit("de-1bimschv", subject=subject), log), language)
    for phrase in [*phrases, "Test Technician", "SN-42", "1. BImSchV (2010) § 10", "2021", "O₂"]:
        assert phrase in text
    assert text.count(MARKUP) == 2
    assert "U+" not in text
    assert len(pages) == 1
    assert sum(len(page.images) for page in pages) == 2


def test_text_that_the_font_cannot_show_is_given_by_its_code_and_explained():
    text, _ = read(typed(make_visit(subject=Subject(site="北 ש \x07 Jose\u0301"))))
    assert "[U+5317] [U+05E9] [U+0007] José" in text
    assert "Unicode number" in text


def test_four_load_points_with_long_names_fit_two_pages():
    subject = Subject(site="Nombre muy largo " * 6, address="Dirección " * 10, notes="Nota. " * 40)
    visit, log = make_visit("es-rite", subject=subject), make_log(np.arange(200))
    rest = {"draught_pa": -10, "water_in_temp_c": 55, "water_out_temp_c": 75}
    taken = [
        Taken(load, phase, rest, log=log, stretch=find_stretch(log, visit.demand()))
        for phase in ("before", "after")
        for load in ("high", "low")
    ]
    assert len(read(inspect(visit, taken, NOW), "es")[1]) == 2


@pytest.mark.parametrize(
    ("language", "danger", "to_do", "signature", "sources"),
    [
        ("en", "DANGER · FAIL", "What to do now", "signature", "Note on sources"),
        ("es", "PELIGRO · NO CONFORME", "Qué hacer ahora", "firma y fecha", "Nota sobre las"),
        ("pt", "PERIGO · NÃO CONFORME", "O que fazer agora", "assinatura", "Nota sobre as"),
    ],
)
def test_danger_leads_the_one_page_and_the_laws_doubts_follow_the_signatures(
    language, danger, to_do, signature, sources
):
    visit = make_visit("es-rite", "gas-oil", subject=Subject())
    record = typed(visit, co_ppm=5000, smoke_number=9, room_co_ppm=60, water_in_temp_c=61.5)
    text, pages = read(record, language)
    assert len(pages) == 1
    places = [text.index(phrase) for phrase in (danger, to_do, "≥ 80", signature, sources)]
    assert places == sorted(places)
    assert text.index(record.assumptions[-1].text[language]) < text.index(signature)
    assert text.index(visit.pack.notes[1].text[language][:30]) > text.index(signature)
    assert text.replace(",", ".").count("61.5") == 1


def test_before_and_after_stand_side_by_side_for_each_load():
    o2_pct = {
        ("high", "before"): 7,
        ("low", "before"): 9,
        ("low", "after"): 6,
        ("high", "after"): 3,
    }
    points = [point(*key, o2_pct=value) for key, value in o2_pct.items()]
    text, _ = read(inspect(make_visit(), points, NOW))
    assert "7.00 3.00 -4.00 9.00 6.00 -3.00" in text


def test_the_longest_text_allowed_is_printed_whole():
    lines = dict.fromkeys(["site", "address", "boiler", "technician", "analyzer"], "北" * 200)
    text, _ = read(
        typed(make_visit(subject=Subject(**lines, notes="line\n" * 100 + "x" * 3496 + " END")))
    )
    assert text.count("+") == 1000 + 1  # one for each code, and one in their explanation
    assert "END" in text


@pytest.mark.parametrize(
    "make",
    [
        lambda: logged(make_visit(), make_log(np.arange(5), o2_pct=20.9)),
        lambda: logged(make_visit(), make_log(np.arange(5), "none", co_ppm=np.nan)),
        lambda: typed(make_visit("eu-mcpd", "hydrogen"), co_ppm=None),
        lambda: inspect(
            make_visit(), [point("high", o2_pct=None), replace(point("low"), typed={})], NOW
        ),
    ],
)
def test_a_report_prints_with_little_to_show(make):
    assert "INCOMPLETE" in read(make())[0]


def test_a_record_prints_the_same_after_storage():
    record = logged(make_visit("de-1bimschv"), make_log(np.arange(100)))
    assert render_pdf(load_record(json.loads(record.model_dump_json())), "pt") == render_pdf(
        record, "pt"
    )


def test_a_record_of_format_1_still_prints():
    """The file was written by Orsat 0.1.0 and must never be regenerated."""
    document = json.loads(
        (Path(__file__).parents[1] / "inspection" / "record_format_1.json").read_bytes()
    )
    text, _ = read(load_record(document), "es")
    assert "NO CONFORME" in text and "≤ 30 ppm" in text and "Clause 4" in text
    for part in ("warnings", "assumptions", "advice"):
        assert all(" ".join(note["text"]["es"].split()) in text for note in document[part])
    assert document["summary"]["es"] in text
    with pytest.raises(OrsatError, match="newer Orsat"):
        load_record(document | {"format_version": 2})
