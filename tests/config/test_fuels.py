import pytest

from orsat.analysis import OrsatError
from orsat.config import load_site
from orsat.config.fuels import load_fuels
from orsat.config.site import site_boilers

SITE = """
[site]
id = "plant"

[fuels.our-gas]
mole_pct = { CH4 = 92, C2H6 = 5, N2 = 3 }

[boilers.b1]
fuel = "our-gas"
rated_kw = 2000
shell_loss_pct = 0.5
air_temp_c = 18

[boilers.b2]
fuel = "wood"
"""


def write(folder, text, encoding="utf-8"):
    path = folder / "site.toml"
    path.write_text(text, encoding=encoding)
    return path


def test_a_sites_boilers(tmp_path):
    boilers = site_boilers(load_site(write(tmp_path, SITE)))
    assert [boiler.fuel.name for boiler in boilers.values()] == ["our-gas", "wood"]
    assert (boilers["b1"].air_temp_c, boilers["b1"].settings.shell_loss_kw) == (18, 10)
    assert boilers["b2"].air_temp_c is None


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_site_file_serves_as_a_fuels_file(tmp_path, encoding):
    assert list(load_fuels(write(tmp_path, SITE, encoding))) == ["our-gas"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"wood"', '"wod"', "boilers.b2: unknown fuel 'wod'; did you mean 'wood'"),
        ("CH4 = 92", "CH4 = 82", "fuels.our-gas: mole_pct adds up to 90"),
        ("air_temp_c = 18", "pressure_kpa = 1013", "boilers.b1: pressure_kpa is 1013"),
    ],
)
def test_a_site_with_a_bad_fuel_or_figure_does_not_load(tmp_path, old, new, message):
    with pytest.raises(OrsatError, match=f"site.toml: {message}"):
        load_site(write(tmp_path, SITE.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[our-gas]\nformula = 'CH4'", "holds no"),
        ("[fuels]\nformula = 'CH4'", "fuels.formula should be a table"),
        ("[fuels.x]\nformla = 'CH4'", "fuels.x: unknown key 'formla'; did you mean 'formula'"),
    ],
)
def test_a_bad_fuels_file_is_named(tmp_path, text, message):
    with pytest.raises(OrsatError, match=f"site.toml: {message}"):
        load_fuels(write(tmp_path, text))
