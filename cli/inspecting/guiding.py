"""A live inspection on the terminal: tell the technician what is happening."""

import sys
from contextlib import closing, suppress
from dataclasses import replace

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import Sample
from ...inspection.measuring.live import Stage
from ...inspection.measuring.measurement import point_label
from ...services.inspecting.live import LivePoint
from ...services.inspecting.request import InspectionRequest, PointRequest
from ...services.inspecting.setting import prepare
from ..language import language, say
from ..output import figure, note

_SHOWN = (("O₂ ", "o2_pct", 1, "%"), ("CO ", "co_ppm", 0, "ppm"), ("", "flue_temp_c", 0, "°C"))
_STAGES: dict[Stage, str] = {
    "off": msg("Air: put the probe in, fire the burner"),
    "warming": msg("The analyzer is warming up"),
    "fault": msg("The analyzer gives no usable value"),
    "starting": msg("Waiting after the burner's start"),
    "settling": msg("Waiting for a steady burner"),
    "averaging": msg("Steady; averaging"),
    "done": msg("Measured"),
}


def measure_live(
    request: InspectionRequest, points: list[PointRequest], timeout_s: float
) -> list[PointRequest]:
    """Ctrl-C or the time-out ends the measuring, and what there is so far is judged."""
    setting = prepare(request)
    wanted = setting.visit.pack.procedure.points
    if wanted and not any(point.load or point.phase for point in points):
        names = " ".join(f"--point {name}" for name in wanted)
        note(msg("these rules ask for {names}", names=names))
    measured = [replace(point, samples=[]) for point in points]
    for index, point in enumerate(points):
        live, line = LivePoint(setting, setting.visit.demand()), _StatusLine()
        with suppress(KeyboardInterrupt), closing(live.follow(timeout_s)) as steps:
            if len(points) > 1:
                name = point_label(point.load, point.phase)[language()]
                note(msg("Next: {point}. Set the burner, then press Enter.", point=name))
                sys.stdin.readline()
            for step in steps:
                if isinstance(step, str):
                    line.show(msg("No reading: {cause}", cause=step), "")
                else:
                    line.show(_STAGES[step.stage], _details(step.share, live.samples[-1]))
        line.end()
        if not live.samples and index == 0:
            raise OrsatError(msg("{name}: {error}", name=setting.analyzer, error=live.failure))
        measured[index] = live.measured(point)
        if measured[index].cut_short:
            break
    return measured


class _StatusLine:
    """A line for each stage, which a terminal keeps up to date."""

    def __init__(self) -> None:
        self._said = ""

    def show(self, stage: str, details: str) -> None:
        text = f"{say(stage):<44} {details:<35}"
        if sys.stderr.isatty():
            start = "\n" if self._said not in ("", stage) else "\r"
            click.echo(start + text, nl=False, err=True)
        elif stage != self._said:
            click.echo(text.rstrip(), err=True)
        self._said = stage

    def end(self) -> None:
        if self._said and sys.stderr.isatty():
            click.echo(err=True)


def _details(share: float, sample: Sample) -> str:
    values = (
        f"{label}{figure(sample.values.get(q), places)} {unit}" for label, q, places, unit in _SHOWN
    )
    return f"{share:4.0%} " + " ".join(values)
