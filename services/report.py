"""What a boiler burnt, cost and emitted in a period, and a fleet's boilers side by side."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Any, NamedTuple

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.language import Language, Translator
from ..config.site import Site
from ..diagnosis.period.periods import ReportPeriod
from ..diagnosis.period.report import PeriodReport, period_report
from ..reports.period.outline import as_text, ranking_section, report_sections
from ..reports.period.permit_sections import NOT_CERTIFIED
from ..reports.period.sections import ReportSection, period_name, report_title
from ..storage.clock import now_ms
from ..storage.sql.database import Database
from .errors import NotFound
from .sites import covered_sites, find_site, is_fleet, stored_sites

_RANKED_KEYS = (
    *("site", "boiler", "currency", "saving_per_year", "cost", "heat_input_kwh", "co2_kg"),
    *("efficiency_net_pct", "firing_hours", "coverage_pct", "findings"),
)
_MAILED_SECTIONS = ("totals", "findings", "alarms", "emissions")


class AskedPeriod(NamedTuple):
    """A month, or a start with perhaps an end. With neither, it is the last whole month."""

    month: str | None = None
    since_ms: int | None = None
    until_ms: int | None = None

    def in_zone(self, zone: tzinfo) -> ReportPeriod:
        if self.month is not None:
            if self.since_ms is not None or self.until_ms is not None:
                raise OrsatError(msg("give a month, or a start and an end, but not both"))
            return ReportPeriod.of_month(self.month, zone)
        if self.since_ms is not None:
            return ReportPeriod(self.since_ms, now_ms() if self.until_ms is None else self.until_ms)
        if self.until_ms is not None:
            raise OrsatError(msg("a period with an end also needs a start"))
        return ReportPeriod.last_month(now_ms(), zone)


@dataclass(frozen=True)
class WrittenReport:
    """A report in one language: for programs, for people, and on paper."""

    document: dict[str, Any]
    title: str
    sections: list[ReportSection]
    words: Translator

    def pdf(self) -> bytes:
        from ..reports.period.pdf import sections_pdf  # ReportLab is slow to import

        heat_by_date = self.document.get("heat_input_kwh_by_date", {})
        return sections_pdf(self.title, self.sections, heat_by_date, self.words)


class ReportMail(NamedTuple):
    boiler: str
    title: str
    body: str
    pdf: bytes
    pdf_name: str


def reported_site(home: Site, database: Database, site_id: str | None, boiler: str | None) -> Site:
    """The site that was named, or a fleet's only one with such a boiler; or else the file's."""
    if site_id is not None:
        return find_site(stored_sites(home, database), site_id)
    if boiler is None or not is_fleet(home):
        return home
    sites = stored_sites(home, database).values()
    owners = [site for site in sites if isinstance(site, Site) and boiler in site.boilers]
    if len(owners) > 1:
        raise OrsatError(
            msg(
                "several sites have a boiler '{boiler}'; name one with --site: {names}",
                boiler=boiler,
                names=", ".join(site.id for site in owners),
            )
        )
    if not owners:
        raise NotFound(msg("no site of this database has a boiler '{boiler}'", boiler=boiler))
    return owners[0]


def boiler_report(
    site: Site, database: Database, boiler: str, asked: AskedPeriod, language: Language
) -> WrittenReport:
    report = period_report(site, database, boiler, asked.in_zone(site.zone), now_ms())
    words, document = Translator(language), report.document(language)
    if site.boiler(boiler).permit:
        document["notice"] = words.say(NOT_CERTIFIED)
    return WrittenReport(
        document, report_title(report, words), report_sections(report, words), words
    )


def ranking_report(
    home: Site, database: Database, asked: AskedPeriod, language: Language, only: str | None = None
) -> WrittenReport:
    """Every boiler that the file covers, by the money in its findings. A month is each site's."""
    words, reports, problems = Translator(language), [], []
    asked.in_zone(home.zone)  # a bad period is refused even where there is no boiler
    for site, its_database in covered_sites(home, database, only):
        if isinstance(site, OrsatError):
            name = its_database.site_id
            problems.append(msg("Site {name} is left out: {error}", name=name, error=site))
            continue
        period = asked.in_zone(site.zone)
        reports += [period_report(site, its_database, b, period, now_ms()) for b in site.boilers]
    reports.sort(key=_rank)
    documents = [report.document(language) for report in reports]
    return WrittenReport(
        {
            "boilers": [{key: each[key] for key in _RANKED_KEYS} for each in documents],
            "problems": list(map(words.say, problems)),
        },
        period_name(reports[0].period, reports[0], words) if reports else "",
        [ranking_section(reports, problems, words)],
        words,
    )


def _rank(report: PeriodReport) -> tuple[bool, str, float, float]:
    saving = report.saving_per_year
    return saving is None, report.site.site.currency, -(saving or 0), -(report.totals.cost or 0)


def monthly_mail(site: Site, database: Database, year: int, month: int) -> list[ReportMail]:
    """One message for each boiler, in the site's language."""
    asked, mails = AskedPeriod(f"{year}-{month:02}"), []
    for boiler in site.boilers:
        report = boiler_report(site, database, boiler, asked, site.site.language)
        body = as_text([each for each in report.sections if each.id in _MAILED_SECTIONS])
        name = "".join(c if c.isalnum() else "-" for c in f"{site.id}-{boiler}-{asked.month}")
        mails.append(ReportMail(boiler, report.title, body, report.pdf(), f"{name}.pdf"))
    return mails
