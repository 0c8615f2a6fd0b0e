import io

import pytest

from orsat.analysis import OrsatError
from orsat.analysis.toolbox.ostwald import ostwald_triangle
from orsat.config.catalogue import catalogue
from orsat.reports.combustion_charts import heat_figure, save_figure, triangle_figure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # a missing glyph warns


def test_the_triangle_shows_its_readings_and_keeps_labels_as_text():
    readings = {r"$\bad{x$ <b>": [(3, 10.2), (5, 9)], "_after": [(2, 14)]}
    figure = triangle_figure(ostwald_triangle("methane"), readings, "es", fuel_name="$a_$")
    figure.savefig(io.BytesIO(), format="png")
    (axes,) = figure.axes
    legend = [text.get_text().strip() for text in axes.get_legend().get_texts()]
    assert legend[0] == "Combustión completa, CO₂ máx. 11,7 %"
    assert legend[-2:] == list(readings)
    assert axes.lines[-2].get_xydata().tolist() == [[3, 10.2], [5, 9]]
    assert axes.get_ylim()[1] > 14


def test_six_points_have_six_symbols_and_a_legend_beside_the_lines():
    figure = triangle_figure(ostwald_triangle("methane"), {str(n): [(n, 9)] for n in range(6)})
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert len({line.get_marker() for line in axes.lines[-6:]}) == 6
    assert axes.get_legend().get_window_extent().x0 >= axes.get_window_extent().x1


def test_the_waterfall_runs_from_the_fuel_to_the_useful_heat():
    figure = heat_figure({"condensation": -5, "flue": 2, "unburnt": 0.5, "useful": 102.5}, "pt")
    (axes,) = figure.axes
    assert [(bar.get_x(), bar.get_width()) for bar in axes.patches] == [
        (100, 5),
        (105, -2),
        (103, -0.5),
    ]
    assert [text.get_text() for text in axes.texts][-2:] == ["100,0 %", "102,5 %"]
    assert axes.get_yticklabels()[1].get_text() == "Condensação"


@pytest.mark.parametrize("language", ["en", "es", "pt"])
def test_every_label_can_be_drawn(tmp_path, language):
    names = [key.split(".")[2] for key in catalogue("chart") if key.startswith("chart.heat.")]
    save_figure(heat_figure(dict.fromkeys(names, 1.0), language), tmp_path / "heat.png")
    assert (tmp_path / "heat.png").read_bytes().startswith(b"\x89PNG")


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(OrsatError, match=r"\.svg"):
        save_figure(heat_figure({"flue": 7, "useful": 93}), tmp_path / "heat.doc")
