"""The burner's curve against load, and a signature."""

from collections.abc import Iterator
from math import ceil
from typing import Literal

from reportlab.graphics.shapes import Circle, Drawing, Line, PolyLine, Shape, String
from reportlab.lib.colors import HexColor

from ...config.language import Translator
from .. import style
from ..fonts import BOLD, REGULAR
from .contents import LOADS, PAD_SIZE, BurnerCurve, CurveName, Strokes

# Colour, width and dashes. The last is drawn on top.
_LINES: dict[CurveName, tuple[str, float, list[float]]] = {
    "previous": ("#8793a0", 1, [4, 3]),
    "breaks": (style.VERDICT_INK["fail"], 1, [1, 2]),
    "before": ("#b86a00", 1, []),
    "after": (style.ACCENT, 2, []),
}
_LEFT, _TOP, _LEGEND_ROW = 22, 14, 10


def curve_drawing(curve: BurnerCurve, words: Translator, width: float, height: float) -> Drawing:
    drawn = [name for name in _LINES if curve.series.get(name)]
    top_pct = 2 * ceil(max(4, *(o2 for n in drawn for o2 in curve.series[n].values())) / 2 + 0.3)
    bottom = 20 + _LEGEND_ROW * ceil(len(drawn) / 2)
    x = {load: _LEFT + (width - _LEFT) * (i + 0.5) / len(LOADS) for i, load in enumerate(LOADS)}

    def y(o2_pct: float) -> float:
        return bottom + (height - _TOP - bottom) * o2_pct / top_pct

    def axes() -> Iterator[Shape]:
        yield _text(0, height - 7, "O₂ %")
        for o2 in range(0, top_pct + 1, 2):
            yield Line(
                _LEFT, y(o2), width, y(o2), strokeColor=HexColor(style.RULE), strokeWidth=0.4
            )
            yield _text(_LEFT - 4, y(o2) - 2.5, str(o2), "end")
        for load in LOADS:
            yield _text(x[load], bottom - 11, words.text(f"page_visit.fire.{load}"), "middle")

    def series(name: CurveName, place: int) -> Iterator[Shape]:
        values = curve.series[name]
        places = [(x[load], y(values[load])) for load in LOADS if load in values]
        yield _line(name, [number for pair in places for number in pair])
        for across, up in places:
            yield Circle(across, up, 2.3, fillColor=HexColor(_LINES[name][0]), strokeColor=None)
        left, up = place % 2 * width * 0.48, bottom - 27 - place // 2 * _LEGEND_ROW
        date = words.date(curve.previous_on) if curve.previous_on else ""
        yield _line(name, [left, up + 2.5, left + 13, up + 2.5])
        yield _text(left + 17, up, words.text(f"page_visit.curve.{name}", date=date))

    drawing = Drawing(width, height, *axes())
    for index, name in enumerate(drawn):
        for shape in series(name, len(drawn) - 1 - index):
            drawing.add(shape)
    for load, o2_pct in curve.series.get("after", {}).items():
        label = _text(x[load] - 4, y(o2_pct) - 6.5, words.number(o2_pct, 1), "end")
        label.fontName, label.fillColor = BOLD, HexColor(style.ACCENT)
        drawing.add(label)
    return drawing


def signature_drawing(strokes: Strokes, height: float) -> Drawing:
    scale = height / PAD_SIZE[1]
    drawing = Drawing(PAD_SIZE[0] * scale, height)
    for stroke in strokes:
        points = [n for x, y in (*stroke[:1], *stroke) for n in (x * scale, height - y * scale)]
        ink = HexColor(style.INK)
        drawing.add(PolyLine(points, strokeColor=ink, strokeLineCap=1, strokeLineJoin=1))
    return drawing


def _line(name: CurveName, points: list[float]) -> PolyLine:
    colour, width, dashes = _LINES[name]
    return PolyLine(points, strokeColor=HexColor(colour), strokeWidth=width, strokeDashArray=dashes)


def _text(
    x: float, y: float, words: str, anchor: Literal["start", "middle", "end"] = "start"
) -> String:
    colour = HexColor(style.MUTED)
    return String(x, y, words, fontName=REGULAR, fontSize=7, fillColor=colour, textAnchor=anchor)
