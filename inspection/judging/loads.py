"""At which load each point was measured, and what the rules still want measured."""

from collections.abc import Collection, Iterator, Sequence
from math import isnan

from ..measuring.measurement import Measurement, point_label
from ..records.record import Note
from ..records.text import Number, listed, say
from ..rules.pack_tables import Check, Load, Procedure
from .notes import confirmable, warning

_RANKS: tuple[Load, ...] = ("low", "part", "high")
_FULL_LOAD_PCT = 90


def _stated(point: Measurement) -> Load:
    """Calling full load something else does not lift its limits."""
    return "high" if point.figures.load_pct >= _FULL_LOAD_PCT else point.taken.load or "high"


class LoadPlan:
    """A point with no stated load counts as high fire, unless its `load_pct` says otherwise."""

    def __init__(
        self,
        procedure: Procedure,
        checks: Sequence[Check],
        points: Sequence[Measurement],
        confirmed: Collection[str],
    ) -> None:
        self._procedure, self._checks, self._points = procedure, checks, points
        self._confirmed = confirmed
        self._wanted = {check.loads for check in checks if check.loads} | {procedure.loads} - {()}
        self.left = [point for point in points if point.taken.phase != "before"]
        self._highest = max(map(self.load_of, self.left), key=_RANKS.index, default=None)
        self._lacks_load = bool(self.left) and not all(
            any(self._reaches(point, loads) for point in self.left) for loads in self._wanted
        )

    def load_of(self, point: Measurement) -> Load:
        stated = _stated(point)
        return "part" if stated == "high" and self._too_low(point) else stated

    def binds(self, check: Check, point: Measurement) -> bool:
        return not check.loads or self._counts_as(point, check.loads)

    def is_asked_for(self, point: Measurement) -> bool:
        """Whether the rules want this point. Any other is held only to what was measured at it."""
        return (
            not self._wanted
            or point.taken.load in self._procedure.points
            or any(self._counts_as(point, loads) for loads in self._wanted)
        )

    def measured_again(self, before: Measurement) -> list[Measurement]:
        return [point for point in self.left if self.load_of(point) == self.load_of(before)]

    def gaps(self) -> Iterator[Note]:
        phases = {point.taken.phase for point in self._points}
        found = [point for point in self._points if point.taken.phase == "before"]
        if not any(map(self.is_asked_for, found)):
            phases.discard("before")
        done = {*map(_stated, self.left), *phases}
        wanted = self._procedure.points or (() if self.left else ("after",))
        if missing := [name for name in wanted if name not in done]:
            names = listed(say(f"report.point.{name}") for name in missing)
            needs = [f"--point {name}" for name in missing]
            yield warning("points-missing", True, needs, names=names)
        if self._lacks_load and "high" not in missing:
            loads = [point.figures.load_pct for point in self.left if self._too_low(point)]
            text = say("report.warning.part_load")
            if loads:
                least = Number(self._procedure.min_load_pct, 0)
                detail = say("report.warning.load_pct", value=Number(max(loads), 0), least=least)
                text = listed([text, detail], " ")
            note = Note(id="part-load", text=text, prevents_pass=True, needs=["--point high"])
            yield confirmable(note, self._confirmed)

    def not_measured_again(self, before: Measurement) -> Note:
        load = self.load_of(before)
        name = point_label(load, "after")
        return warning("not-measured-again", True, [f"--point after,{load}"], point=name)

    def assumptions(self) -> Iterator[Note]:
        unknown = (not p.taken.load and isnan(p.figures.load_pct) for p in self._points)
        if self._wanted and any(unknown):
            yield Note(id="rated-load", text=say("report.assumed.rated_load"))

    def _too_low(self, point: Measurement) -> bool:
        return point.figures.load_pct < self._procedure.min_load_pct

    def _reaches(self, point: Measurement, loads: Collection[Load]) -> bool:
        return self.load_of(point) in loads and ("low" in loads or not self._too_low(point))

    def _counts_as(self, point: Measurement, loads: Collection[Load]) -> bool:
        stands_in = self._lacks_load and "part-load" in self._confirmed
        return self._reaches(point, loads) or (stands_in and self.load_of(point) == self._highest)
