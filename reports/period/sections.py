"""A period's report as titled tables and notes, in one language."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime

from ...analysis.fuels.names import fuel_label
from ...analysis.messages import Message, msg
from ...config.language import Translator
from ...diagnosis.period.periods import ReportPeriod
from ...diagnosis.period.report import PeriodReport
from ...diagnosis.period.totals import PeriodTotals
from ...diagnosis.results import Result

_FULL_PCT = 99.95  # what rounds to 100.0
_LOSSES = {
    "flue": msg("Hot flue gas"),
    "unburnt": msg("Unburnt gases and soot"),
    "condensation": msg("Won back by condensation"),
    "other": msg("Shell, blowdown and ash"),
}


@dataclass(frozen=True)
class ReportSection:
    """Plain text only. Every column but the first holds figures."""

    id: str
    title: str
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # what changes how the figures are read
    notes: list[str] = field(default_factory=list)


def period_name(period: ReportPeriod, report: PeriodReport, words: Translator) -> str:
    """Its month, its first and last day, or its first and last moment."""
    if period.month:
        return period.month
    start, end, last = (
        datetime.fromtimestamp(ms / 1000, report.site.zone)
        for ms in (period.since_ms, period.until_ms, period.until_ms - 1)
    )
    if start.hour == start.minute == end.hour == end.minute == 0:
        return f"{words.date(start)} – {words.date(last)}"
    return f"{words.datetime(start)} – {words.datetime(end)}"


def report_title(report: PeriodReport, words: Translator) -> str:
    boiler = report.site.boiler(report.boiler).name or report.boiler
    site = report.site.site.name or report.site.id
    return f"{site} · {boiler} · {period_name(report.period, report, words)}"


def totals_section(report: PeriodReport, words: Translator) -> ReportSection:
    both, currency = (report.totals, report.previous), report.site.site.currency

    def row(
        name: Message, unit: str, decimals: int, figure: Callable[[PeriodTotals], float | None]
    ) -> list[str]:
        label = words.say(name) + (f" ({unit})" if unit else "")
        return [label, *(words.number(figure(totals), decimals) for totals in both)]

    def fuel_row(name: str, unit: str) -> list[str]:
        def amount(totals: PeriodTotals) -> float | None:
            burnt = sum(use.amount for use in totals.fuels if use.fuel == name)
            return burnt if totals.heat_from else None

        return row(msg("Fuel: {name}", name=fuel_label(name)), unit, 0, amount)

    fuels = {use.fuel: use.unit for totals in both for use in totals.fuels}
    rows = [
        row(msg("Cost of fuel"), currency, 0, lambda t: t.cost),
        *(fuel_row(name, unit) for name, unit in fuels.items()),
        row(msg("Heat input, net"), "kWh", 0, lambda t: t.heat_input_kwh),
        row(msg("CO₂ emitted"), "kg", 0, lambda t: t.co2_kg),
        row(msg("Efficiency, net"), "%", 1, lambda t: t.efficiency_net_pct),
        row(msg("Efficiency, gross"), "%", 1, lambda t: t.efficiency_gross_pct),
    ]
    if any(totals.boiler_efficiency_pct for totals in both):
        rows.append(row(msg("Boiler efficiency, net"), "%", 1, lambda t: t.boiler_efficiency_pct))
    rows += [
        row(msg("Firing time"), "h", 1, lambda t: t.firing_hours),
        [
            words.say(msg("Starts")),
            *("≥ " * t.starts_are_lower_bound + words.number(t.starts, 0) for t in both),
        ],
        row(msg("Time covered by readings"), "%", 1, lambda t: t.coverage_pct),
    ]
    periods = report.period, report.period.previous(report.site.zone)
    return ReportSection(
        "totals",
        words.say(msg("Fuel, cost and efficiency")),
        ["", *(period_name(period, report, words) for period in periods)],
        rows,
        warnings=list(map(words.say, _gaps(report))),
        notes=list(map(words.say, _basis(report.totals))),
    )


def _gaps(report: PeriodReport) -> Iterator[Message]:
    totals = report.totals
    if not totals.covered_hours:
        yield msg("No reading of this period shows whether the burner fired.")
        return
    if totals.until_ms > report.made_ms > totals.since_ms:
        yield msg("The period has not ended yet.")
    if totals.coverage_pct < _FULL_PCT:
        yield msg(
            "The totals are of the {covered:.1f} h that readings cover, out of {hours:.0f} h. "
            "Nothing was added for the rest.",
            covered=totals.covered_hours,
            hours=totals.hours,
        )
    if abs(totals.firing_coverage_pct - totals.coverage_pct) >= 1:
        yield msg(
            "Firing time and starts rest on {share:.1f} % of the time.",
            share=totals.firing_coverage_pct,
        )
    if totals.efficiency_net_pct and totals.efficiency_coverage_pct < _FULL_PCT:
        yield msg(
            "Efficiency and losses rest on {share:.1f} % of the fuel burnt. "
            "The rest had no believable analysis.",
            share=totals.efficiency_coverage_pct,
        )
    if totals.heat_from == "load":
        yield msg("No fuel flow was recorded, so the fuel is estimated from the load and rated_kw.")
    elif report.previous.heat_from == "load":
        yield msg("The fuel of the period before is estimated from the load.")


def _basis(totals: PeriodTotals) -> Iterator[Message]:
    if not totals.covered_hours:
        return
    if totals.heat_from is None:
        yield msg(
            "Fuel, cost and CO₂ need a fuel flow, or the load, an efficiency and rated_kw. "
            "The efficiency is weighted by load, or else by time."
        )
    elif totals.efficiency_net_pct:
        yield msg("The efficiency is weighted by heat.")
    if totals.efficiency_net_pct is None and totals.firing_hours:
        yield msg("An efficiency needs O₂ or CO₂, and the flue and air temperatures.")
    for use in totals.fuels:
        if use.cost is None:
            yield msg(
                "The cost needs a price for {fuel} in the site file.", fuel=fuel_label(use.fuel)
            )
    if totals.starts_are_lower_bound:
        yield msg("Readings are over 2 minutes apart, so there may have been more starts.")


def losses_section(report: PeriodReport, words: Translator) -> ReportSection:
    currency = report.site.site.currency
    before = {loss.id: loss.cost for loss in report.previous.losses}
    rows = [
        [
            words.say(_LOSSES[loss.id]),
            words.number(loss.share_pct, 2),
            *(words.number(figure, 0) for figure in (loss.kwh, loss.cost, before.get(loss.id))),
        ]
        for loss in report.totals.losses
    ]
    earlier = words.say(msg("Before ({currency})", currency=currency))
    note = msg("Not all of a loss can be saved. The findings say what can.")
    return ReportSection(
        "losses",
        words.say(msg("Where the heat went")),
        ["", "%", "kWh", currency, earlier],
        rows,
        notes=[words.say(note)] if rows else [],
    )


def alarms_section(report: PeriodReport, words: Translator) -> ReportSection:
    before = {tally.alarm: tally.raised for tally in report.previous_alarms}
    rows = [
        [
            f"{tally.alarm} ({words.text(f'common.priority.{tally.priority}').lower()})",
            str(tally.raised),
            words.number(tally.active_hours, 1),
            str(before.get(tally.alarm, 0)),
        ]
        for tally in report.alarms
    ]
    header = (msg("Times raised"), msg("Hours active"), msg("Times before"))
    none = msg("No alarm was recorded. Only the running daemon raises alarms; imports do not.")
    return ReportSection(
        "alarms",
        words.say(msg("Alarms")),
        ["", *map(words.say, header)],
        rows,
        notes=[] if rows else [words.say(none)],
    )


def findings_section(report: PeriodReport, words: Translator) -> ReportSection:
    diagnosis = report.diagnosis

    def title(result: Result) -> str:
        return words.text(f"finding.title.{result.id}")

    notes = [
        f"{words.text(f'finding.verdict.{results[0].verdict}')}: {', '.join(map(title, results))}."
        for results in (diagnosis.clear, diagnosis.cannot_tell)
        if results
    ]
    found = [f"{title(each)}: {each.message(words.language)}" for each in diagnosis.findings]
    return ReportSection("findings", words.say(msg("Findings")), warnings=found, notes=notes)
