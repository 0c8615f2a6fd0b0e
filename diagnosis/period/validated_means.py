"""Emission means against a permit, by the European rules for continuous monitoring.

They are taken as Spain transposes them (RD 1042/2017, Annex IV, part 2).
"""

from dataclasses import dataclass
from datetime import tzinfo
from itertools import groupby
from statistics import fmean

import numpy as np

from ...analysis.arrays import Floats
from ...analysis.combustion.emissions import POLLUTANTS, at_reference_o2
from ...config.permit import PermitLimit, PermitSettings, permit_limits
from ...storage.readings.trends import Integers
from ...storage.schema import HOUR_MS
from ..hourly.heat import HeatInput
from ..hourly.operation import Operation
from ..results import local_date

DEDUCTION = {"co": 0.10, "nox": 0.20, "so2": 0.20}  # the most that the rules allow
VALID_SHARE = 0.75  # of an hour
MOST_INVALID_HOURS = 3  # in a day
HOURLY_TIMES, DAILY_TIMES = 2.0, 1.1  # the limit
_ROUNDING = 1e-9


@dataclass(frozen=True)
class HourlyMean:
    time_ms: int
    mean: float
    validated: float


@dataclass(frozen=True)
class DailyMean:
    date: str
    validated: float | None  # None if the day is lost
    valid_hours: int
    invalid_hours: int


@dataclass(frozen=True)
class MonthlyMean:
    month: str
    validated: float
    days: int


@dataclass(frozen=True)
class Exceedances:
    hours_above_limit: int  # which the rules allow
    hours_above_200_pct: int
    days_above_110_pct: int
    months_above_limit: int


@dataclass(frozen=True)
class PermitMeans:
    """One pollutant. Means are in the permit's unit, at its reference O2 and temperature."""

    pollutant: str
    limit: float
    unit: str
    valid_hours: int
    invalid_hours: int  # too few readings, though the burner is not known to have stood
    availability_pct: float | None
    lost_days: int
    exceedances: Exceedances
    mass_kg: float | None  # measured, before any deduction
    unmeasured_mass_kg: float | None  # estimated, for the gaps in the readings
    monthly: list[MonthlyMean]
    daily: list[DailyMean]
    hourly: list[HourlyMean]


def validated(means: Floats, limit: float, deduction: float) -> Floats:
    """Less the uncertainty: a share of the limit above it, and of the value below it."""
    return means - deduction * np.minimum(means, limit)


def permit_means(
    permit: PermitSettings,
    operation: Operation,
    heat: HeatInput,
    period_ms: tuple[int, int],
    zone: tzinfo,
) -> list[PermitMeans]:
    """Of the whole hours in the period."""
    first_ms = -(-period_ms[0] // HOUR_MS) * HOUR_MS
    hours_ms = np.arange(first_ms, period_ms[1] - HOUR_MS + 1, HOUR_MS)
    dates = [local_date(ms, zone) for ms in hours_ms.tolist()]
    return [
        _pollutant(limit, permit, operation, heat, hours_ms, dates)
        for limit in permit_limits(permit, permit.o2_reference_pct)
        if limit.quantity.removesuffix("_mg_nm3") in POLLUTANTS
    ]


def _pollutant(
    limit: PermitLimit,
    permit: PermitSettings,
    operation: Operation,
    heat: HeatInput,
    hours_ms: Integers,
    dates: list[str],
) -> PermitMeans:
    gas, rows = limit.quantity.removesuffix("_mg_nm3"), operation.rows

    def each_hour(by_stored_hour: Floats) -> Floats:
        values = np.zeros(len(hours_ms))
        values[np.isin(hours_ms, operation.time_ms)] = by_stored_hour[
            np.isin(operation.time_ms, hours_ms)
        ]
        return values

    mg_nm3, reference_pct = rows[f"{limit.quantity}_mean"], rows["o2_reference_pct_mean"]
    to_permit = at_reference_o2(limit.stated / limit.limit, reference_pct, permit.o2_reference_pct)
    row_h = operation.analysed_h(limit.quantity) * operation.watching
    chosen = operation.best(row_h)
    measured_h = each_hour(operation.by_hour(row_h, chosen))
    valid = measured_h >= VALID_SHARE - _ROUNDING
    # An hour with a start or a stop in it may be too short, but no fault has spoilt it.
    invalid = measured_h + each_hour(operation.stopped_h) < VALID_SHARE - _ROUNDING
    means = each_hour(operation.by_hour(mg_nm3 * to_permit * row_h, chosen))[valid]
    means /= measured_h[valid]
    hourly = np.full(len(hours_ms), np.nan)
    hourly[valid] = validated(means, limit.stated, DEDUCTION[gas])
    daily = _daily(dates, hourly, invalid.tolist())
    monthly = _monthly(daily)

    def above(values: list[float | None], times: float) -> int:
        return sum(v is not None and v > times * limit.stated * (1 + _ROUNDING) for v in values)

    kept = hourly[valid].tolist()
    operating = int(valid.sum() + invalid.sum())
    mg_kwh = heat.mean(f"{gas}_mg_kwh") if heat.source else None
    measured_kwh = float(heat.weights(f"{gas}_mg_kwh").sum())
    # Time with no record of the fuel is taken to have fired like the rest.
    covered_share = min(float(heat.known_h.sum()) / max(len(hours_ms), 1), 1) or 1
    other_kwh = max(float(heat.kwh.sum()) / covered_share - measured_kwh, 0)
    return PermitMeans(
        pollutant=gas,
        limit=limit.stated,
        unit=limit.stated_unit,
        valid_hours=len(kept),
        invalid_hours=int(invalid.sum()),
        availability_pct=100 * len(kept) / operating if operating else None,
        lost_days=sum(day.validated is None for day in daily),
        exceedances=Exceedances(
            above(kept, 1),
            above(kept, HOURLY_TIMES),
            above([day.validated for day in daily], DAILY_TIMES),
            above([month.validated for month in monthly], 1),
        ),
        mass_kg=None if mg_kwh is None else mg_kwh * measured_kwh / 1e6,
        unmeasured_mass_kg=None if mg_kwh is None else mg_kwh * other_kwh / 1e6,
        monthly=monthly,
        daily=daily,
        hourly=list(map(HourlyMean, hours_ms[valid].tolist(), means.tolist(), kept)),
    )


def _daily(dates: list[str], hourly: Floats, invalid: list[bool]) -> list[DailyMean]:
    """A day on which the burner stood has no entry."""
    days = []
    hours = zip(dates, hourly.tolist(), invalid, strict=True)
    for date, group in groupby(hours, key=lambda hour: hour[0]):
        _, values, spoilt = zip(*group, strict=True)
        valid = [value for value in values if value == value]
        if sum(spoilt) > MOST_INVALID_HOURS:
            days.append(DailyMean(date, None, len(valid), sum(spoilt)))
        elif valid:
            days.append(DailyMean(date, fmean(valid), len(valid), sum(spoilt)))
    return days


def _monthly(daily: list[DailyMean]) -> list[MonthlyMean]:
    months = []
    for month, days in groupby(daily, key=lambda day: day.date[:7]):
        if means := [day.validated for day in days if day.validated is not None]:
            months.append(MonthlyMean(month, fmean(means), len(means)))
    return months
