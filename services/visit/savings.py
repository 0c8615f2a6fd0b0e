"""What an adjustment saves: from the efficiency before and after, and the customer's own bill."""

from math import hypot
from statistics import fmean

from ...analysis.errors import OrsatError
from ...analysis.fuels.fuel import Fuel
from ...analysis.fuels.prices import net_kwh_per
from ...analysis.properties.thermo import SPECIES
from ...analysis.readings.doubts import DOUBTS
from ...inspection.records.record import Note, Point, Record, Value
from ...inspection.rules.pack_tables import Load
from ...reports.visit.contents import LOADS, BilledUnit, Uncertain, YearlySaving
from .documents import Bill

# A gas bill's kWh are of the gross heating value.
_PRICE_UNITS: dict[BilledUnit, str] = {"kWh": "kwh_gross", "m3": "m3", "l": "litre", "kg": "kg"}
_USUAL_UNITS: dict[str, tuple[BilledUnit, ...]] = {
    "gas": ("kWh", "m3", "kg", "l"),
    "liquid": ("l", "kg", "kWh"),
    "solid": ("kg", "kWh"),
}
_UNSETTLED = ("unsteady", "still-warming")
_SAME_LOAD_PCT = 10
_EFFICIENCY = "efficiency_net_pct"


def billed_units(fuel: Fuel) -> list[BilledUnit]:
    """The most usual first."""
    return [unit for unit in _USUAL_UNITS[fuel.kind] if _kg_per(fuel, unit)]


def _kg_per(fuel: Fuel, unit: BilledUnit) -> float | None:
    try:
        return net_kwh_per(fuel, _PRICE_UNITS[unit]) / net_kwh_per(fuel, "kg")
    except OrsatError:  # such as litres of a fuel whose density is not known
        return None


def yearly_saving(record: Record, fuel: Fuel, bill: Bill, currency: str) -> YearlySaving | None:
    """None unless some load was measured before and after, beyond doubt, and left safe.

    The same heat takes fuel in inverse proportion to the efficiency. How long the boiler runs at
    each load is not known, so the loads count alike and half their range joins the uncertainty.
    """
    shares = {
        load: _share(before.results[_EFFICIENCY], after.results[_EFFICIENCY])
        for load in LOADS
        if (before := _sound_point(record, load, "before"))
        and (after := _sound_point(record, load, "after"))
        and _comparable(before, after)
    }
    if not shares or record.danger:
        return None
    values = [share.value for share in shares.values()]
    # One analyzer measured every load, so its error does not average out.
    analyzer = fmean(share.uncertainty for share in shares.values())
    spread = hypot(analyzer, (max(values) - min(values)) / 2)
    share = Uncertain(value=fmean(values), uncertainty=spread)
    fuel_kg = (bill.amount or 0) * (_kg_per(fuel, bill.unit) or 0)
    co2_kg = fuel_kg * fuel.products["CO2"] * SPECIES["CO2"].g_mol / 1000
    return YearlySaving(
        loads=list(shares),
        fuel_pct=share.times(100),
        fuel=share.times(bill.amount) if bill.amount else None,
        unit=bill.unit,
        money=share.times(bill.cost) if bill.cost else None,
        currency=currency,
        co2_kg=share.times(co2_kg) if co2_kg else None,
    )


def is_open_doubt(note: Note) -> bool:
    """Also of the boiler as it was found, which the verdict leaves aside but the saving cannot."""
    return not note.confirmed and (note.confirmable or note.id in DOUBTS or note.id in _UNSETTLED)


def can_be_confirmed(note: Note) -> bool:
    if note.id in DOUBTS:
        return note.confirmable or DOUBTS[note.id].confirmable
    return note.confirmable or note.id in _UNSETTLED


def _sound_point(record: Record, load: Load, phase: str) -> Point | None:
    doubted = {note.point for note in record.warnings if is_open_doubt(note)}
    for index, point in enumerate(record.points):
        if (point.load, point.phase) == (load, phase) and not doubted & {index, None}:
            efficiency = point.results.get(_EFFICIENCY)
            return point if efficiency and efficiency.value > 0 else None
    return None


def _comparable(before: Point, after: Point) -> bool:
    """Neither a lower load nor CO that was left unmeasured is a saving."""
    if "co_ppm" in before.measured and "co_ppm" not in after.measured:
        return False
    found, left = (point.measured.get("load_pct") for point in (before, after))
    return not (found and left) or abs(found.value - left.value) <= _SAME_LOAD_PCT


def _share(before: Value, after: Value) -> Uncertain:
    ratio = before.value / after.value
    spread = hypot(*((one.uncertainty or 0) / one.value for one in (before, after)))
    return Uncertain(value=1 - ratio, uncertainty=ratio * spread)
