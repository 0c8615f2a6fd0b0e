"""The sections of a boiler's report and of a fleet's, in order."""

from collections.abc import Sequence

from ...analysis.messages import msg
from ...config.language import Translator
from ...diagnosis.period.report import PeriodReport
from .permit_sections import permit_sections
from .sections import (
    ReportSection,
    alarms_section,
    findings_section,
    losses_section,
    totals_section,
)


def report_sections(report: PeriodReport, words: Translator) -> list[ReportSection]:
    sections = [
        totals_section(report, words),
        findings_section(report, words),
        losses_section(report, words),
        alarms_section(report, words),
        *permit_sections(report, words),
    ]
    return [each for each in sections if each.rows or each.warnings or each.notes]


def ranking_section(
    ranked: Sequence[PeriodReport], problems: Sequence[str], words: Translator
) -> ReportSection:
    def money(figure: float | None, report: PeriodReport) -> str:
        unit = "" if figure is None else f"\N{NO-BREAK SPACE}{report.site.site.currency}"
        return words.number(figure, 0) + unit

    header = (
        *(msg("To save in a year"), msg("Cost of fuel"), msg("Efficiency, net")),
        *(msg("Time covered"), msg("Findings")),
    )
    rows = [
        [
            f"{report.site.id} · {report.boiler}",
            money(report.saving_per_year, report),
            money(report.totals.cost, report),
            f"{words.number(report.totals.efficiency_net_pct, 1)}\N{NO-BREAK SPACE}%",
            f"{words.number(report.totals.coverage_pct, 1)}\N{NO-BREAK SPACE}%",
            str(len(report.diagnosis.findings)),
        ]
        for report in ranked
    ]
    note = msg(
        "A year is this period's firing kept up for a year. A dash means that the saving could not "
        "be judged or priced. Each currency is ranked apart."
    )
    return ReportSection(
        "ranking",
        words.say(msg("Boilers by money to be saved")),
        ["", *map(words.say, header)],
        rows,
        warnings=list(map(words.say, problems)),
        notes=[words.say(note)],
    )


def as_text(sections: Sequence[ReportSection]) -> str:
    """For a message, whose font may not line columns up. It gives each table's first figures."""
    return "\n\n".join(
        "\n".join([each.title, *(f"{row[0]}: {row[1]}" for row in each.rows), *each.warnings])
        for each in sections
        if each.rows or each.warnings
    )
