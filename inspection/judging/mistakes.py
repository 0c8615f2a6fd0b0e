"""The usual mistakes of a measurement, and what its data could not show."""

from collections.abc import Iterator
from datetime import date, tzinfo

import numpy as np

from ..measuring.log import TimeSeries
from ..measuring.measurement import Measurement, duration, when
from ..measuring.stretch import Stretch
from ..measuring.windows import TOLERANCES
from ..quantities import label
from ..records.record import Note, Subject
from ..records.text import Blank, Number, listed, say
from ..rules.pack import Pack
from ..rules.possibilities import Situation
from ..rules.schedule import add_months

_ROOM_CO_DANGER_PPM = 50  # as in the French yearly service
_DILUTED_ABOVE_O2_PCT = {"gas": 12.0, "liquid": 12.0, "solid": 16.0}
_CO2_MISMATCH_PCT = 1.0
_USUAL_CALIBRATION_MONTHS = 12
_VERY_HIGH_CO_PPM = {"gas": 1000, "liquid": 1000, "solid": 4000}  # air-free
_CELLS = ("co_ppm", "no_ppm", "nox_ppm")
_PEAK_RISE_PPM, _PEAK_FACTOR = 100, 2


def warning(key: str, prevents_pass: bool = False, **blanks: Blank) -> Note:
    text = say(f"report.warning.{key.replace('-', '_')}", **blanks)
    return Note(id=key, text=text, prevents_pass=prevents_pass)


def point_warnings(situation: Situation, point: Measurement, zone: tzinfo) -> list[Note]:
    log, stretch = point.taken.log, point.taken.stretch
    notes = list(_of_values(situation, point))
    if log and stretch:
        notes += _of_stretch(situation.pack, log, stretch)
        notes += _of_co(situation.pack, log, stretch, zone)
    elif log:
        notes.insert(0, _why_no_stretch(log))
    if point.taken.cut_short:
        notes.append(warning("cut-short", True))
    binding = point.taken.phase != "before" or "before" in situation.pack.procedure.points
    return [
        note.model_copy(
            update={"point": point.index, "prevents_pass": binding and note.prevents_pass}
        )
        for note in notes
    ]


def _why_no_stretch(log: TimeSeries) -> Note:
    if (log.status == "off").any():
        return warning("probe-in-air", True)
    warming = np.isin(log.status, ("warming", "calibrating")).any()
    return warning("analyzer-warming" if warming else "no-usable-reading", True)


def _of_values(situation: Situation, point: Measurement) -> Iterator[Note]:
    figures = point.figures
    if figures.status != "ok":
        yield warning("probe-in-air" if figures.status == "off" else "impossible", True)
    if (room_ppm := figures.number("room_co_ppm")) >= _ROOM_CO_DANGER_PPM:
        yield warning("room-co-danger", True, value=Number(room_ppm, 0))
    if (co_ppm := figures.number("co_air_free_ppm")) > _VERY_HIGH_CO_PPM[figures.fuel.kind]:
        yield warning("very-high-co", value=Number(co_ppm, 0))
    o2_pct = figures.number("o2_dry_pct")
    if o2_pct > _DILUTED_ABOVE_O2_PCT[figures.fuel.kind]:
        yield warning("diluted", o2=Number(o2_pct, 1))
    co2_pct, expected_pct = figures.number("co2_pct"), figures.number("co2_dry_pct")
    if abs(co2_pct - expected_pct) > _CO2_MISMATCH_PCT:
        yield warning("co2-mismatch", co2=Number(co2_pct, 1), expected=Number(expected_pct, 1))
    if figures.number("flue_temp_c") < figures.number("air_temp_c"):
        yield warning("flue-colder", not situation.known.get("condensing"))
    if point.unused:
        yield warning("typed-unused", names=listed(map(label, point.unused)))
    for condition in situation.pack.conditions:
        value = figures.number(condition.figure)
        if value < condition.at_least and situation.certain(condition):
            name, shown = label(condition.figure), Number(value, 1)
            yield warning("condition", True, rule=condition.text, name=name, value=shown)


def _of_stretch(pack: Pack, log: TimeSeries, stretch: Stretch) -> Iterator[Note]:
    procedure = pack.procedure
    asked = duration(procedure.average_s)
    if stretch.steady is False:
        rising = stretch.flue_drift_c > TOLERANCES["flue_temp_c"].drift / 2
        yield warning("still-warming" if rising else "unsteady", True)
    elif stretch.steady is None:
        yield warning("spot-reading", asked=asked)
    if len(stretch.rows) > 1 and log.clock == "none":
        yield warning("no-time", asked=asked)
    elif len(stretch.rows) > 1 and stretch.seconds < procedure.average_s - min(
        log.cadence_s / 2, 1
    ):
        length = duration(stretch.seconds)
        yield warning("too-short", procedure.average_required, asked=asked, length=length)
    if stretch.since_start_s is not None and stretch.since_start_s < procedure.wait_s:
        # Without a flame signal, the start may only be the probe going in.
        certain = bool((log.column("flame") == 0).any())
        yield warning("too-soon", certain, asked=duration(procedure.wait_s))
    if dead := [name for name in _CELLS if (log.column(name)[stretch.rows] == 0).all()]:
        # A clean flame may give no CO, but every flame in air gives some NOx.
        judges_nox = any(check.figure.startswith("no") for check in pack.checks)
        impossible = judges_nox and dead != ["co_ppm"]
        yield warning("reads-zero", impossible, names=listed(map(label, dead)))
    if stretch.other_states:
        yield warning("other-states")


def _of_co(pack: Pack, log: TimeSeries, stretch: Stretch, zone: tzinfo) -> Iterator[Note]:
    co_ppm = log.column("co_ppm")
    averaged, firing = co_ppm[stretch.rows], co_ppm[log.firing]
    if not np.isfinite(averaged).any():
        return
    if gaps := int(np.isnan(firing).sum()):
        judges_co = any(check.figure.startswith("co_") for check in pack.checks)
        yield warning("co-gaps", judges_co and stretch.co_unseen, rows=gaps)
    mean_ppm, peak = averaged[np.isfinite(averaged)].mean(), log.firing[np.nanargmax(firing)]
    if co_ppm[peak] > max(mean_ppm * _PEAK_FACTOR, mean_ppm + _PEAK_RISE_PPM):
        yield warning("co-peak", value=Number(co_ppm[peak], 0), when=when(log, peak, zone))


def calibration_warnings(pack: Pack, subject: Subject, day: date) -> list[Note]:
    """The certificate's own date counts, and so does a term that the rules set."""
    due, last, months = (
        subject.calibration_due,
        subject.calibrated_on,
        pack.procedure.calibration_months,
    )
    if due and due < day:
        return [warning("calibration-expired", date=due)]
    months = months or (None if due else _USUAL_CALIBRATION_MONTHS)
    if last and months and add_months(last, months) < day:
        return [warning("calibration-old", date=last, months=months)]
    return []
