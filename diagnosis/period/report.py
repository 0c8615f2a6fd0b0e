"""A boiler's period beside the one before it: totals, alarms, findings and permit."""

from dataclasses import asdict, dataclass
from typing import Any, get_args

from ...analysis.readings.records import Priority
from ...config.language import Language
from ...config.site import Site
from ...storage.records.alarm_spells import AlarmSpell, read_alarm_spells
from ...storage.schema import DAY_MS, HOUR_MS
from ...storage.sql.database import Database
from ..hourly.fuels import BoilerFuels
from ..hourly.heat import HeatInput
from ..hourly.operation import Operation, read_operation
from ..questions import diagnose_scope
from ..results import Diagnosis
from ..survey import DiagnosisScope
from .periods import ReportPeriod
from .totals import PeriodTotals, heat_by_date, period_totals
from .validated_means import PermitMeans, permit_means

DETAILED_DAYS = 31  # before these last ones, findings rest on hourly summaries
_COSTED = ("excess-air", "fouling")  # the questions whose findings have a saving


@dataclass(frozen=True)
class AlarmTally:
    alarm: str
    priority: Priority
    raised: int
    active_hours: float


@dataclass(frozen=True)
class PeriodReport:
    site: Site
    boiler: str
    period: ReportPeriod
    made_ms: int
    totals: PeriodTotals
    previous: PeriodTotals
    heat_by_date: dict[str, float | None]  # kWh in each day, or month; None with no readings
    alarms: list[AlarmTally]
    previous_alarms: list[AlarmTally]
    diagnosis: Diagnosis
    emissions: list[PermitMeans]

    @property
    def saving_per_year(self) -> float | None:
        """The money in the findings. None if nothing could be judged, or priced."""
        savings = [found.saving for found in self.diagnosis.findings if found.saving]
        priced = [each.money_per_year for each in savings if each.money_per_year is not None]
        judged = [
            r for r in self.diagnosis.results if r.id in _COSTED and r.verdict != "cannot_tell"
        ]
        return float(sum(priced)) if judged and len(priced) == len(savings) else None

    def document(self, language: Language) -> dict[str, Any]:
        """For JSON. Dataclasses are left for the writer, which is quicker with them."""
        results = self.diagnosis.document(language)
        return {
            "site": self.site.id,
            "boiler": self.boiler,
            "month": self.period.month,
            "currency": self.site.site.currency,
            **asdict(self.totals),
            "heat_input_kwh_by_date": self.heat_by_date,
            "alarms": self.alarms,
            "findings": results["findings"],
            "cannot_tell": results["cannot_tell"],
            "saving_per_year": self.saving_per_year,
            "emissions": self.emissions,
            "previous": asdict(self.previous) | {"alarms": self.previous_alarms},
        }


def period_report(
    site: Site, database: Database, boiler: str, period: ReportPeriod, now_ms: int
) -> PeriodReport:
    fuels, permit = BoilerFuels(site, boiler), site.boiler(boiler).permit

    def read(of: ReportPeriod) -> tuple[Operation, HeatInput, PeriodTotals, int]:
        operation = read_operation(site, database, boiler, of.since_ms, of.until_ms)
        heat = HeatInput(operation, fuels)
        # What has not happened yet is no gap. Readings beyond the clock show that it is wrong.
        running = of.since_ms < now_ms < of.until_ms and not (operation.time_ms > now_ms).any()
        end_ms = now_ms if running else of.until_ms
        totals = period_totals(operation, heat, fuels, (of.since_ms, of.until_ms), end_ms)
        return operation, heat, totals, end_ms

    before = period.previous(site.zone)
    operation, heat, totals, end_ms = read(period)
    last_ms = int(operation.time_ms[-1]) + HOUR_MS if len(operation.time_ms) else end_ms
    detail_ms = last_ms - DETAILED_DAYS * DAY_MS
    scope = DiagnosisScope(site, database, boiler, period.since_ms, period.until_ms, detail_ms)
    elapsed_ms = period.since_ms, end_ms
    return PeriodReport(
        site,
        boiler,
        period,
        now_ms,
        totals,
        read(before)[2],
        heat_by_date(operation, heat, ReportPeriod(*elapsed_ms), site.zone) if heat.source else {},
        _alarms(database, boiler, *elapsed_ms),
        _alarms(database, boiler, before.since_ms, before.until_ms),
        diagnose_scope(scope, operation, heat),
        permit_means(permit, operation, heat, elapsed_ms, site.zone) if permit else [],
    )


def _alarms(database: Database, boiler: str, since_ms: int, until_ms: int) -> list[AlarmTally]:
    """The most pressing first. Those that only repeat a finding are left out."""
    by_alarm: dict[str, list[AlarmSpell]] = {}
    for spell in read_alarm_spells(database, boiler, since_ms, until_ms):
        if not spell.alarm.startswith("finding-"):
            by_alarm.setdefault(spell.alarm, []).append(spell)
    tallies = [
        AlarmTally(
            alarm,
            spells[-1].priority,
            sum(spell.raised for spell in spells),
            sum(spell.until_ms - spell.since_ms for spell in spells) / HOUR_MS,
        )
        for alarm, spells in by_alarm.items()
    ]
    rank = get_args(Priority).index
    return sorted(tallies, key=lambda each: (-rank(each.priority), -each.active_hours))
