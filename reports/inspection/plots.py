"""The averaged stretch and the Ostwald triangle, as pictures for the report."""

from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from reportlab.platypus import Flowable, Image, Paragraph, Spacer

from ...analysis.arrays import Floats
from ...analysis.quantities import MEASURED
from ...config.language import Translator
from ...inspection.records.record import Point, Record, Trace, Value
from ..combustion_charts import triangle_figure
from ..style import ACCENT, SMALL, WIDTH, layout

_DPI = 220
_MOST_SIDE_BY_SIDE = 2  # load points; more need the whole width
_FONT_PT = 6.5
_SHADE = "#dbe7f3"
_MOST_DOTS = 40
# The least height of each axis, so that noise does not look like unrest.
_LEAST_SPAN = {"o2_pct": 1.0, "co2_pct": 1.0, "co_ppm": 20.0, "flue_temp_c": 10.0}


def plots(record: Record, words: Translator, height: float) -> dict[str, bytes]:
    """As PNG files, by their names in the catalogue."""
    traced = [point for point in record.points if point.samples and len(point.samples.time_ms) > 1]
    figures, size_in = (
        {},
        (WIDTH / (1 if len(record.points) > _MOST_SIDE_BY_SIDE else 2) / 72, height / 72),
    )
    if traced and (names := _plotted(traced)):
        figures["stretch"] = _stretches(traced, names, words, size_in)
    states = {
        point.label[words.language]: [(o2.value, co2.value)]
        for point in record.points
        if (o2 := _dry(point, "o2")) and (co2 := _dry(point, "co2"))
    }
    if record.triangle and states:
        figures["triangle"] = triangle_figure(
            record.triangle, states, words.language, size_in, font_pt=_FONT_PT
        )
    return {key: _png(figure) for key, figure in figures.items()}


def side_by_side(pictures: dict[str, bytes], height: float, words: Translator) -> list[Flowable]:
    """Or one under the other, if they are as wide as the page."""
    cells = []
    for key, png in pictures.items():
        image = Image(BytesIO(png), WIDTH, height, kind="proportional")
        cells.append([Paragraph(words.text(f"report.plot.{key}"), SMALL), image])
    if not cells:
        return []
    wide = image.imageWidth / _DPI * 72 > WIDTH * 0.75
    rows = [[cell] for cell in cells] if wide else [cells]
    table = layout(rows, [WIDTH] if wide else [WIDTH / 2] * len(cells))
    table.splitInRow, table.hAlign = 0, "LEFT"
    return [Spacer(0, 6), table]


def _dry(point: Point, gas: str) -> Value | None:
    """As measured if that was dry, so that a misfit of O2 and CO2 shows."""
    measured = point.measured.get(f"{gas}_pct")
    return measured if measured and measured.basis == "dry" else point.results.get(f"{gas}_dry_pct")


def _png(figure: Figure) -> bytes:
    png = BytesIO()
    figure.savefig(png, format="png", dpi=_DPI)
    return png.getvalue()


def _plotted(points: list[Point]) -> list[str]:
    present = {name for point in points if point.samples for name in point.samples.values}
    gas = "o2_pct" if "o2_pct" in present else "co2_pct"
    return [name for name in (gas, "co_ppm", "flue_temp_c") if name in present]


def _stretches(
    points: list[Point], names: list[str], words: Translator, size_in: tuple[float, float]
) -> Figure:
    """A row of axes for each quantity, and a column for each load point."""
    figure = Figure(figsize=size_in, layout="constrained")
    grid = figure.subplots(len(names), len(points), sharex="col", sharey="row", squeeze=False)
    for column, point in zip(grid.T, points, strict=True):
        assert point.samples is not None
        x, x_label = _abscissa(point.samples, words)
        for axes, name in zip(column, names, strict=True):
            _draw(axes, x, point.samples, name, words)
            axes.xaxis.set_major_locator(MaxNLocator(max(6 // len(points), 2), integer=True))
        column[-1].set_xlabel(x_label, fontsize=_FONT_PT)
        if len(points) > 1:
            title = point.label[words.language].replace(", ", "\n")
            column[0].set_title(title, fontsize=_FONT_PT - 1, pad=2)
    for axes, name in zip(grid[:, 0], names, strict=True):
        label = words.text("report.plot.flue") if name == "flue_temp_c" else words.label(name)
        axes.set_ylabel(f"{label}\n{MEASURED[name].unit}", fontsize=_FONT_PT)
        low, high = axes.get_ylim()
        room = max(_LEAST_SPAN[name] - (high - low), 0) / 2
        axes.set_ylim(low - room, high + room)
    figure.align_ylabels()
    return figure


def _abscissa(trace: Trace, words: Translator) -> tuple[Floats, str]:
    """Counted from the start of the averaged stretch."""
    seconds = (np.array(trace.time_ms) - trace.time_ms[trace.averaged.index(True)]) / 1000
    if trace.clock == "none":
        return seconds, words.text("report.plot.rows")
    span_s = seconds[-1] - seconds[0]
    unit, size = ("h", 3600) if span_s > 4 * 3600 else ("min", 60) if span_s > 400 else ("s", 1)
    return seconds / size, unit


def _draw(axes: Axes, x: Floats, trace: Trace, name: str, words: Translator) -> None:
    averaged = x[trace.averaged]
    axes.axvspan(averaged[0], averaged[-1], color=_SHADE, linewidth=1)
    if name in trace.values:
        values = np.array(trace.values[name], dtype=float)
        marker = "." if len(x) <= _MOST_DOTS else ""
        axes.plot(x, values, color=ACCENT, linewidth=0.7, marker=marker, markersize=2.5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=_FONT_PT, length=2, pad=1.5)
    axes.yaxis.set_major_locator(MaxNLocator(3))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: words.number(round(value, 6))))
