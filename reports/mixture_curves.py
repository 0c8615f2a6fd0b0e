"""A fuel's gas, flame and efficiency, drawn against the equivalence ratio."""

from collections.abc import Sequence
from itertools import cycle

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ..analysis.messages import msg
from ..analysis.toolbox.curves import CurvePoint, main_species
from ..config.language import Translator


def curves_figure(points: Sequence[CurvePoint], title: str, words: Translator) -> Figure:
    figure = Figure(figsize=(7, 8), layout="constrained")
    gas, flame, efficiency = figure.subplots(3, sharex=True, height_ratios=(3, 2, 2))
    ratios = [point.equivalence_ratio for point in points]
    styles = cycle(("-", "--", "-.", ":"))  # so that a grey print tells them apart
    for name in main_species(points):
        shares = [point.wet_pct.get(name, 0.0) for point in points]
        gas.plot(ratios, shares, next(styles), label=name)
    flame.plot(ratios, [point.flame_temp_k for point in points])
    for name, style in (("efficiency_net_pct", "-"), ("efficiency_gross_pct", "--")):
        values = [getattr(point, name) for point in points]
        efficiency.plot(ratios, values, style, label=words.label(name))
    labels = msg("% of the wet flue gas"), msg("Flame, K"), "%"
    for axes, label in zip((gas, flame, efficiency), labels, strict=True):
        axes.set_ylabel(words.say(label))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda v, _: words.number(round(v, 6))))
    for axes in (gas, efficiency):
        axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    efficiency.set_xlabel(words.say(msg("Equivalence ratio")))
    gas.set_title(words.say(title), loc="left", parse_math=False, fontsize=11)
    return figure
