"""What a visit adds to its inspection record, as `Record.visit`.

It must load for ever: add fields with defaults, and change none.
"""

from datetime import date
from typing import Literal

from pydantic import Field

from ...inspection.records.record import Part, Record
from ...inspection.rules.pack_tables import Load

BilledUnit = Literal["kWh", "m3", "l", "kg"]
Strokes = list[list[tuple[int, int]]]  # on a pad of `PAD_SIZE`
Signer = Literal["customer", "technician"]
Signatures = dict[Signer, Strokes]
CurveName = Literal["before", "after", "breaks", "previous"]

PAD_SIZE = 600, 240
LOADS: tuple[Load, ...] = ("low", "part", "high")


class Uncertain(Part):
    value: float
    uncertainty: float

    def times(self, factor: float) -> "Uncertain":
        return Uncertain(value=self.value * factor, uncertainty=self.uncertainty * factor)


class YearlySaving(Part):
    """Below zero, the burner was left using more fuel. The amounts need a bill."""

    loads: list[Load]
    fuel_pct: Uncertain
    fuel: Uncertain | None = None
    unit: BilledUnit = "kWh"
    money: Uncertain | None = None
    currency: str = ""
    co2_kg: Uncertain | None = None

    @property
    def outcome(self) -> Literal["saved", "unclear", "spent"]:
        if abs(self.fuel_pct.value) <= self.fuel_pct.uncertainty:
            return "unclear"
        return "saved" if self.fuel_pct.value > 0 else "spent"


class BurnerCurve(Part):
    series: dict[CurveName, dict[Load, float]]  # dry O2, in %
    previous_on: date | None = None


class VisitPage(Part):
    started_ms: int = 0
    firm: str = ""
    licence: str = ""
    contact: str = ""
    logo: str | None = None  # a PNG in base64
    fuel: str = ""
    simulated: bool = False
    saving: YearlySaving | None = None
    curve: BurnerCurve
    margin_pct: float | None = None
    sweeps: dict[Load, list[tuple[float, float]]] = Field(default_factory=dict)  # O2 and CO
    signer: str = ""
    signatures: Signatures = Field(default_factory=dict)


def figures_of(record: Record) -> dict[tuple[str, str], dict[str, float]]:
    """By load and phase. A point that states neither counts as high fire, as it was left."""
    figures = {}
    for point in record.points:
        values = {name: one.value for name, one in (point.measured | point.results).items()}
        if (o2 := point.measured.get("o2_pct")) and o2.basis == "dry":
            values["o2_dry_pct"] = o2.value
        figures[point.load or "high", point.phase or "after"] = values
    return figures


def o2_by_load(record: Record, phase: str) -> dict[Load, float]:
    figures = figures_of(record)
    points = {load: figures.get((load, phase), {}) for load in LOADS}
    return {load: one["o2_dry_pct"] for load, one in points.items() if "o2_dry_pct" in one}


def page_of(record: Record) -> VisitPage:
    """A record of `orsat inspect` has no more than its curve."""
    if record.visit:
        return VisitPage.model_validate(record.visit)
    series: dict[CurveName, dict[Load, float]] = {
        "before": o2_by_load(record, "before"),
        "after": o2_by_load(record, "after"),
    }
    return VisitPage(curve=BurnerCurve(series=series))
