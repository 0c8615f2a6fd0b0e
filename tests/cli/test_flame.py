from pytest import approx

from tests.analysis.commands import as_json, printed, refusal
from tests.analysis.reference import FOLDER, rows


def test_json_has_the_reference_tables_keys_and_figures():
    for expected in rows("flames.csv")[::9]:
        line = (
            "flame --fuel {fuel} --air-ratio {air_ratio} --reactants-temp {reactants_c} "
            "--constant {constant} --products {products} --fuels"
        )
        flame = as_json(line.format(**expected), FOLDER / "fuels.toml")
        for key, value in expected.items():
            assert flame[key] == (value if isinstance(value, str) else approx(value, 0.002, 0.1))


def test_people_read_the_temperature_and_the_hand_estimate():
    text = printed("flame --fuel methane --mean-cp 1.3")
    assert "2327 K (2054 °C)" in text
    assert "2408 K" in text  # 298 + 50 025 / (1 + 17.24) / 1.3


def test_equilibrium_at_a_temperature():
    flame = as_json("flame --fuel methane --at-temp 1952.24")
    assert flame["co_wet_ppm"] == approx(8997, rel=0.002)  # as in the adiabatic reference flame


def test_mistakes():
    assert "ask for equilibrium" in refusal("flame --fuel methane --air-ratio 0.8")
    assert "constant pressure" in refusal("flame --fuel methane --at-temp 900 --constant volume")
