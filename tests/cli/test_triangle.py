from xml.etree import ElementTree

from pytest import approx

from orsat.analysis.toolbox.forward import as_measured, burn
from tests.analysis.commands import as_json, printed, refusal


def test_a_wet_point_is_read_off_on_the_dry_basis(tmp_path):
    seen = as_measured(burn("coal", 1.2, co_ppm=15_000), "wet")
    line = f"triangle --fuel coal --basis wet --point {seen['o2_pct']} {seen['co2_pct']} -o"
    (point,) = as_json(line, tmp_path / "coal.svg")["points"]
    assert (point["air_ratio"], point["co_dry_pct"]) == approx((1.2, 1.5))
    assert ElementTree.parse(tmp_path / "coal.svg").getroot().tag.endswith("svg")


def test_a_logs_readings_change_the_picture(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("o2_pct,co2_pct\n3,10.2\n5,\n20.9,0\n")
    printed("triangle --fuel methane -o", tmp_path / "bare.png")
    printed("triangle --fuel methane -o", tmp_path / "log.png", log)
    assert (tmp_path / "log.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "log.png").read_bytes() != (tmp_path / "bare.png").read_bytes()


def test_mistakes(tmp_path):
    idle, chart = tmp_path / "idle.csv", tmp_path / "chart.svg"
    idle.write_text("o2_pct\n20.9\n")
    assert "no row shows a firing burner" in refusal("triangle --fuel wood -o", chart, idle)
    assert "no carbon" in refusal("triangle --fuel hydrogen -o", chart)
    assert not chart.exists()
