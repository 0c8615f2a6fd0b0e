"""The Ostwald triangle and the heat's way, drawn from plain numbers in any language."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from math import atan2, degrees
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..analysis.toolbox.ostwald import Line, Point, Triangle
from ..config.language import Language, Translator

_INK, _GREY, _BLUE, _ORANGE = "#1f2933", "#8793a0", "#2b6cb0", "#c05621"
_MARKERS = "osD^vP"  # series differ in shape, so that a grey print tells them apart
_MOST_IN_THE_CORNER = 2  # series; a longer legend would cover the lines
_FILLS = (_ORANGE, "#63b3ed", "#f6e05e", "#68d391", "#d6bcfa", "#ffffff")
_FORMATS = (".svg", ".png", ".pdf")
_VECTOR_POINTS = 2000  # a longer series is drawn as pixels, to keep the file small


def triangle_figure(
    triangle: Triangle,
    readings: Mapping[str, Sequence[Point]],
    language: Language = "en",
    size_in: tuple[float, float] = (8, 5.5),
    fuel_name: str | None = None,
    font_pt: float | None = None,
) -> Figure:
    """The triangle with labelled series of dry (O2, CO2) points. A fuel's name adds a title."""
    words = Translator(language)
    figure, axes, font_pt = _canvas(size_in, font_pt)
    co2_max = words.number(triangle.co2_max_pct, 1)
    complete = words.text("chart.triangle.complete", co2_max=co2_max)
    _draw_lines(axes, [triangle.complete], complete, _INK, "-", 1.4)
    air_ratio = words.text("chart.triangle.air_ratio")
    _draw_lines(axes, triangle.air_ratio_lines, air_ratio, _BLUE, "-", 0.7)
    _draw_lines(axes, triangle.co_lines, words.text("chart.triangle.co"), _GREY, "--", 0.7)
    # Staggered, since a lean gas's lines lie close together.
    for along, line in zip(cycle((0.5, 0.65, 0.8)), triangle.air_ratio_lines):
        _label_line(axes, line, along, words.number(line.value), _BLUE, font_pt)
    for line in triangle.co_lines:
        _label_line(axes, line, 0.1, words.number(line.value), _GREY, font_pt)
    for marker, colour, (label, points) in zip(cycle(_MARKERS), cycle(_FILLS), readings.items()):
        _draw_points(axes, points, label, marker, colour)

    highest = max([triangle.co2_max_pct, *(co2 for run in readings.values() for _, co2 in run)])
    axes.set(xlim=(0, triangle.air_o2_pct * 1.03), ylim=(0, highest * 1.08))
    axes.set_xlabel(words.text("chart.triangle.o2_axis"), fontsize=font_pt)
    axes.set_ylabel(words.text("chart.triangle.co2_axis"), fontsize=font_pt)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    beside = len(readings) > _MOST_IN_THE_CORNER
    legend = axes.legend(
        fontsize=font_pt - 1,
        frameon=False,
        markerfirst=beside,  # or a symbol would stand near the lines, like one more reading
        loc="upper left" if beside else "upper right",
        bbox_to_anchor=(1, 1),
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    if fuel_name is not None:
        title = words.text("chart.triangle.title", fuel=fuel_name)
        axes.set_title(title, fontsize=font_pt + 2, loc="left", parse_math=False)
    return figure


def heat_figure(
    shares: Mapping[str, float],
    language: Language = "en",
    size_in: tuple[float, float] = (8, 4.5),
    gross: bool = False,
    titled: bool = False,
) -> Figure:
    """A waterfall from the fuel's heat to the useful heat, of what `heat_shares` gives."""
    words = Translator(language)
    figure, axes, font_pt = _canvas(size_in)
    steps = {name: pct for name, pct in shares.items() if name != "useful"}
    levels = [100.0]
    for row, pct in enumerate(steps.values(), start=1):
        start, end = levels[-1], levels[-1] - pct
        axes.barh(row, -pct, left=start, height=0.6, color=_ORANGE if pct > 0 else _BLUE)
        axes.plot([start, start], [row - 1, row], color=_GREY, linewidth=0.6, zorder=0)
        sign = "−" if pct > 0 else "+"
        _label_right(axes, sign + words.number(abs(pct), 2), (max(start, end), row), font_pt)
        levels.append(end)
    last_row = len(levels)
    axes.plot([levels[-1]] * 2, [last_row - 1, last_row], color=_GREY, linewidth=0.6, zorder=0)
    # The axis does not start at zero, so the totals are points and not bars.
    for total in ((100.0, 0), (shares["useful"], last_row)):
        axes.plot(*total, "o", color=_INK)
        _label_right(axes, f"{words.number(total[0], 1)} %", total, font_pt, "bold")

    names = ["input", *steps, "useful"]
    axes.set_yticks(range(len(names)), [words.text(f"chart.heat.{name}") for name in names])
    span = max(max(levels) - min(levels), 1.0)
    axes.set_xlim(min(levels) - 0.05 * span, max(levels) + 0.25 * span)
    axes.set_ylim(last_row + 0.6, -0.6)
    axes.set_xlabel(words.text(f"chart.heat.{'gross' if gross else 'net'}_axis"), fontsize=font_pt)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: words.number(value)))
    if titled:
        axes.set_title(words.text("chart.heat.title"), fontsize=font_pt + 2, loc="left")
    return figure


def save_figure(figure: Figure, path: Path) -> None:
    """Write the format that the file's ending names."""
    if path.suffix.lower() not in _FORMATS:
        raise OrsatError(
            msg(
                "{path}: a chart's name ends in one of {names}",
                path=path,
                names=", ".join(_FORMATS),
            )
        )
    figure.savefig(path, dpi=150)


def _canvas(
    size_in: tuple[float, float], font_pt: float | None = None
) -> tuple[Figure, Axes, float]:
    figure = Figure(figsize=size_in, layout="constrained")
    axes = figure.add_subplot()
    font_pt = font_pt or (10.0 if size_in[0] >= 6 else 7.0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=font_pt)
    return figure, axes, font_pt


def _draw_lines(
    axes: Axes, lines: Sequence[Line], label: str, colour: str, style: str, width: float
) -> None:
    for number, line in enumerate(lines):
        o2, co2 = zip(line.start, line.end, strict=True)
        axes.plot(o2, co2, style, color=colour, linewidth=width, label=None if number else label)


def _label_line(
    axes: Axes, line: Line, along: float, text: str, colour: str, font_pt: float
) -> None:
    (o2, co2), (end_o2, end_co2) = line.start, line.end
    axes.text(
        o2 + along * (end_o2 - o2),
        co2 + along * (end_co2 - co2),
        text,
        color=colour,
        fontsize=font_pt - 2,
        ha="center",
        va="center",
        rotation=degrees(atan2(end_co2 - co2, end_o2 - o2)),
        rotation_mode="anchor",
        transform_rotates_text=True,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.6},
    )


def _draw_points(axes: Axes, points: Sequence[Point], label: str, marker: str, colour: str) -> None:
    many = len(points) > 50
    axes.plot(
        [o2 for o2, _ in points],
        [co2 for _, co2 in points],
        marker,
        color=colour,
        markeredgecolor="none" if many else _INK,
        markersize=3 if many else 6,
        alpha=0.5 if many else 1,
        label=f" {label}" if label.startswith("_") else label,  # the legend hides "_" labels
        zorder=4,
        rasterized=len(points) > _VECTOR_POINTS,
    )


def _label_right(axes: Axes, text: str, at: Point, font_pt: float, weight: str = "normal") -> None:
    axes.annotate(
        text, at, (6, 0), textcoords="offset points", va="center", fontsize=font_pt, weight=weight
    )
