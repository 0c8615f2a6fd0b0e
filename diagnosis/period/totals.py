"""What a boiler burnt, cost and lost in a period. Totals are of the time that readings cover."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from ...analysis.arrays import Floats
from ...analysis.fuels.fuel import Fuel
from ...storage.schema import DAY_MS, HOUR_MS
from ..cycling import count_starts
from ..hourly.coverage import minute_flags
from ..hourly.fuels import BoilerFuels, co2_kg_per_kwh, fuel_amount
from ..hourly.heat import HeatInput, HeatSource
from ..hourly.operation import Operation
from ..results import local_date
from .periods import ReportPeriod

_MOST_DAYS_MS = 93 * DAY_MS
_CLOSE_WATCH_SHARE = 0.45  # of the minutes hold a reading; a slower log misses stops


@dataclass(frozen=True)
class FuelUse:
    fuel: str
    amount: float
    unit: str
    heat_input_kwh: float
    cost: float | None
    co2_kg: float


@dataclass(frozen=True)
class HeatLoss:
    """Of the heat for which it is known. Condensation is a gain, so its figures are negative."""

    id: str  # flue, unburnt, condensation, or other: shell, blowdown and ash
    share_pct: float
    kwh: float | None
    cost: float | None


@dataclass(frozen=True)
class PeriodTotals:
    """None is a figure that the readings cannot give. Heat is net."""

    since_ms: int
    until_ms: int
    hours: float  # of the period, or of as much of it as has passed
    covered_hours: float
    coverage_pct: float
    heat_from: HeatSource | None
    heat_input_kwh: float | None
    cost: float | None
    co2_kg: float | None
    fuels: list[FuelUse]
    efficiency_net_pct: float | None
    efficiency_gross_pct: float | None
    boiler_efficiency_pct: float | None
    efficiency_coverage_pct: float  # of the heat
    losses: list[HeatLoss]
    firing_hours: float | None
    firing_coverage_pct: float  # of the time, it is known whether the burner fired
    starts: int | None
    starts_are_lower_bound: bool


def period_totals(
    operation: Operation,
    heat: HeatInput,
    fuels: BoilerFuels,
    period_ms: tuple[int, int],
    passed_until_ms: int,
) -> PeriodTotals:
    hours = (passed_until_ms - period_ms[0]) / HOUR_MS
    known_h = float(operation.known_h.sum())
    covered_h = float(heat.known_h.sum()) if heat.source else known_h
    shares = heat.fuel_shares
    burnt = {fuel: share for fuel, share in shares.items() if heat.source and heat.kwh @ share > 0}
    uses = [_use(fuel, share, operation, heat, fuels) for fuel, share in burnt.items()]
    priced = bool(heat.source) and all(use.cost is not None for use in uses)
    prices = _by_row({fuel: fuels.price_per_kwh(fuel) or 0 for fuel in shares}, shares)
    gross_per_net = _by_row({fuel: fuel.gross_mj_kg / fuel.net_mj_kg for fuel in shares}, shares)
    net_pct, weights = heat.mean("efficiency_net_pct"), heat.weights("efficiency_net_pct")
    starts, is_lower_bound = _starts(operation)
    return PeriodTotals(
        *period_ms,
        hours=hours,
        covered_hours=covered_h,
        coverage_pct=_percent(covered_h, hours),
        heat_from=heat.source,
        heat_input_kwh=float(heat.kwh.sum()) if heat.source else None,
        cost=float(heat.kwh @ prices) if priced else None,
        co2_kg=float(sum(use.co2_kg for use in uses)) if heat.source else None,
        fuels=uses,
        efficiency_net_pct=net_pct,
        efficiency_gross_pct=net_pct and net_pct * float(weights.sum() / (weights @ gross_per_net)),
        boiler_efficiency_pct=heat.mean("boiler_efficiency_pct"),
        efficiency_coverage_pct=_percent(float(weights.sum()), float(heat.kwh.sum())),
        losses=_losses(operation, heat, prices if priced else None),
        firing_hours=float(operation.firing_h.sum()) if known_h else None,
        firing_coverage_pct=_percent(known_h, hours),
        starts=starts,
        starts_are_lower_bound=is_lower_bound,
    )


def heat_by_date(
    operation: Operation, heat: HeatInput, period: ReportPeriod, zone: tzinfo
) -> dict[str, float | None]:
    """By day, or by month in a long period."""
    letters = len("2026-01" if period.until_ms - period.since_ms > _MOST_DAYS_MS else "2026-01-31")
    times_ms = [*range(period.since_ms, period.until_ms, DAY_MS // 2), period.until_ms - 1]
    found: dict[str, float | None] = {local_date(ms, zone)[:letters]: None for ms in times_ms}
    counted = heat.known_h > 0
    rows = zip(operation.rows.time_ms[counted].tolist(), heat.kwh[counted].tolist(), strict=True)
    for time_ms, kwh in rows:
        date = local_date(max(time_ms, period.since_ms), zone)[:letters]
        found[date] = (found.get(date) or 0) + kwh
    return found


def _percent(part: float, whole: float) -> float:
    return min(100 * part / whole, 100) if whole > 0 else 0.0


def _by_row(figures: dict[Fuel, float], shares: dict[Fuel, Floats]) -> Floats:
    return np.asarray(np.sum([figures[fuel] * share for fuel, share in shares.items()], axis=0))


def _use(
    fuel: Fuel, share: Floats, operation: Operation, heat: HeatInput, fuels: BoilerFuels
) -> FuelUse:
    rows, kwh, price = operation.rows, float(heat.kwh @ share), fuels.price_per_kwh(fuel)
    # The balance's own CO2 leaves out the carbon that stayed in CO and ash.
    balanced = (share == 1) & (rows["heat_input_kw_mean"] > 0) & (rows.share("co2_kg_h") > 0)
    balanced &= rows.share("co2_kg_h") == rows.share("heat_input_kw")
    kg_per_kwh = np.full(len(rows), co2_kg_per_kwh(fuels.boiler.burning(fuel)))
    np.divide(rows["co2_kg_h_mean"], rows["heat_input_kw_mean"], out=kg_per_kwh, where=balanced)
    return FuelUse(
        fuel.name,
        *fuel_amount(fuel, kwh),
        heat_input_kwh=kwh,
        cost=None if price is None else kwh * price,
        co2_kg=float(heat.kwh * share @ kg_per_kwh),
    )


def _losses(operation: Operation, heat: HeatInput, prices: Floats | None) -> list[HeatLoss]:
    by_heat = operation.rows.by_heat
    other_pct = by_heat("efficiency_net_pct") - by_heat("boiler_efficiency_pct")
    kinds = {  # each with the quantity that must be known for it
        "flue": (by_heat("flue_loss_pct"), "flue_loss_pct"),
        "unburnt": (by_heat("unburnt_loss_pct"), "unburnt_loss_pct"),
        "condensation": (-by_heat("condensation_gain_pct"), "condensation_gain_pct"),
        "other": (other_pct, "boiler_efficiency_pct"),
    }
    losses = []
    for name, (loss_pct, quantity) in kinds.items():
        weights = heat.weights(quantity)
        lost = weights * np.nan_to_num(loss_pct) / 100
        if lost.any():
            kwh = float(lost.sum()) if heat.source else None
            cost = None if prices is None else float(lost @ prices)
            losses.append(HeatLoss(name, float(100 * lost.sum() / weights.sum()), kwh, cost))
    return losses


def _starts(operation: Operation) -> tuple[int | None, bool]:
    """The starts that were seen, and whether the log is too slow to have seen them all."""
    lit = operation.firing_share > 0.5
    sides = [operation.minutes_by_hour(operation.witness & side) for side in (lit, ~lit)]
    watched_minutes = int(np.bitwise_count(sides[0] | sides[1]).sum())
    if not watched_minutes:
        return None, False
    starts = count_starts(*(minute_flags(side).ravel() for side in sides))
    return starts, bool(watched_minutes < _CLOSE_WATCH_SHARE * 60 * operation.known_h.sum())
