"""Whether the test of one load point was valid, and what its data could not show."""

from collections.abc import Collection, Iterator
from datetime import tzinfo
from math import isfinite
from typing import NamedTuple

import numpy as np

from ...analysis.quantities import MEASURED
from ...analysis.readings.doubts import Doubt
from ..measuring.inputs import gas_of, inputs_of, is_emission
from ..measuring.log import TimeSeries
from ..measuring.measurement import Measurement, duration, when
from ..measuring.stretch import LONG_AVERAGE_S, Demand, Stretch
from ..measuring.windows import MIN_ROWS, TOLERANCES
from ..quantities import TYPED, label
from ..records.record import Note
from ..records.text import Number, listed, say, sentence, translated
from ..rules.pack import Pack
from ..rules.possibilities import Situation
from .notes import confirmable, warning

_PEAK_RISE_PPM, _PEAK_FACTOR = 100, 2
_LEAST_SHARE = 0.5  # of an averaging time that no law sets


class Flaw(NamedTuple):
    note: Note
    suspects: frozenset[str] = frozenset()  # no failure may rest on these quantities

    def voids(self, figure: str, point: Measurement) -> bool:
        if not self.note.prevents_pass:
            return False
        if self.note.id == "diluted" and is_emission(figure):  # dilution never raises one
            return False
        return not self.suspects.isdisjoint(inputs_of(figure, point.figures.fuel))


def flaws_of(
    situation: Situation,
    point: Measurement,
    demand: Demand,
    confirmed: Collection[str],
    zone: tzinfo,
    low_fire: bool,
) -> list[Flaw]:
    log, stretch = point.taken.log, point.taken.stretch
    # Some doubts need the rows before, so the means alone do not show them.
    lasting = log.usual_doubts(stretch.rows) if log and stretch else []
    flaws = [
        _of_doubt(doubt, confirmed)
        for doubt in point.figures.doubts_as_attended(lasting, low_fire)
        if doubt.status == "ok" or doubt.id in confirmed
    ]
    flaws += map(Flaw, _of_values(situation, point))
    if names := point.taken.other_fuels:
        note = warning("other-fuel", True, names=listed(names))
        flaws.append(Flaw(confirmable(note, confirmed), frozenset(TYPED)))
    if log and stretch:
        logged = frozenset(log.columns.keys() & MEASURED.keys())
        for note in _of_stretch(situation, log, stretch, demand):
            suspects = logged if note.id == "too-short" else frozenset()
            flaws.append(Flaw(confirmable(note, confirmed), suspects))
        flaws += map(Flaw, _of_gases(situation.pack, log, stretch, zone))
    elif log:
        flaws.insert(0, Flaw(_why_no_stretch(log)))
    if point.taken.cut_short:
        flaws.append(Flaw(warning("cut-short", True)))
    return flaws


def _of_doubt(doubt: Doubt, confirmed: Collection[str]) -> Flaw:
    note = Note(id=doubt.id, text=sentence(translated(doubt.sentence)), prevents_pass=True)
    return Flaw(confirmable(note, confirmed) if doubt.confirmable else note, doubt.suspects)


def _with_causes(note: Note, doubts: Collection[Doubt]) -> Note:
    causes = [
        sentence(translated(d.sentence)) for d in doubts if d.status != "ok" and d.id != "near-air"
    ]
    return note.model_copy(update={"text": listed([note.text, *causes], " ")})


def _why_no_stretch(log: TimeSeries) -> Note:
    if (log.status == "off").any():
        key = "probe-in-air"
    else:
        warming = np.isin(log.status, ("warming", "calibrating")).any()
        key = "analyzer-warming" if warming else "no-usable-reading"
    return _with_causes(warning(key, True), log.usual_doubts(log.status != "ok"))


def _of_values(situation: Situation, point: Measurement) -> Iterator[Note]:
    figures, taken = point.figures, point.taken
    if figures.status != "ok" and (taken.stretch or not taken.log):
        key = "probe-in-air" if figures.status == "off" else "impossible"
        yield _with_causes(warning(key, True), figures.doubts)
    if figures.status == "ok" and isfinite(figures.given("co_ppm")) and not figures.has_air_ratio:
        yield warning("co-without-o2", True, ["--o2"])
    if point.unused:
        yield warning("typed-unused", names=listed(map(label, point.unused)))
    for condition in situation.pack.conditions:
        value = figures.number(condition.figure)
        if value < condition.at_least and situation.certain(condition):
            name, shown = label(condition.figure), Number(value, 1)
            yield warning("condition", True, rule=condition.text, name=name, value=shown)


def _of_stretch(
    situation: Situation, log: TimeSeries, stretch: Stretch, demand: Demand
) -> Iterator[Note]:
    procedure, rows = situation.pack.procedure, len(stretch.rows)
    asked, length = duration(situation.average_s), duration(stretch.seconds)
    if stretch.steady is False:
        rising = stretch.flue_drift_c > TOLERANCES["flue_temp_c"].drift / 2
        yield warning("still-warming" if rising else "unsteady", True)
    slack_s = min(log.cadence_s / 2, 1)
    # Nobody would take a few readings for the long average that a law asks for.
    too_few = procedure.average_required and situation.average_s >= max(LONG_AVERAGE_S, rows + 1)
    if len(log.time_ms) == 1:  # an analyzer's own printout, which counts as typed values do
        note = warning("spot-reading", too_few, asked=asked)
        yield note.model_copy(update={"id": "too-short"}) if too_few else note
    elif rows < MIN_ROWS:
        yield Note(id="too-short", text=say("report.warning.few_rows"), prevents_pass=True)
    elif log.clock == "none":
        note = warning("no-time", too_few, asked=asked)
        yield note.model_copy(update={"id": "too-short"}) if too_few else note
    elif stretch.seconds < situation.average_s - slack_s:
        invalid = procedure.average_required or stretch.seconds < _LEAST_SHARE * demand.average_s
        yield warning("too-short", invalid, asked=asked, length=length)
    if stretch.since_start_s is not None and stretch.since_start_s < procedure.wait_s:
        # Without a flame signal, the start may only be the probe going in.
        certain = bool((log.column("flame") == 0).any())
        yield warning("too-soon", certain, asked=duration(procedure.wait_s))
    if (log.column("co_ppm")[stretch.rows] == 0).all():  # which a clean flame may give
        yield warning("reads-zero", names=label("co_ppm"))
    if stretch.other_states:
        yield warning("other-states")


def _of_gases(pack: Pack, log: TimeSeries, stretch: Stretch, zone: tzinfo) -> Iterator[Note]:
    judged = {gas_of(check.figure) for check in pack.checks} - {"co"}
    if unseen := [gas for gas in stretch.unseen if gas in judged]:
        yield warning("gas-gaps", True, names=listed(label(f"{gas}_ppm") for gas in unseen))
    co_ppm = log.column("co_ppm")
    averaged, firing = co_ppm[stretch.rows], co_ppm[log.firing]
    if not np.isfinite(averaged).any():
        return
    if gaps := int(np.isnan(firing).sum()):
        yield warning("co-gaps", "co" in stretch.unseen, rows=gaps)
    mean_ppm, peak = averaged[np.isfinite(averaged)].mean(), log.firing[np.nanargmax(firing)]
    if co_ppm[peak] > max(mean_ppm * _PEAK_FACTOR, mean_ppm + _PEAK_RISE_PPM):
        yield warning("co-peak", value=Number(co_ppm[peak], 0), when=when(log, peak, zone))
