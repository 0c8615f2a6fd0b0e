"""The part of a period's report that holds the emissions against the permit."""

from collections.abc import Callable, Iterator
from datetime import date

from ...analysis.messages import Message, msg
from ...config.language import Translator
from ...config.permit import PermitSettings
from ...diagnosis.period.report import PeriodReport
from ...diagnosis.period.validated_means import PermitMeans
from .sections import ReportSection

NOT_CERTIFIED = msg(
    "Orsat is not a certified emissions monitoring system. These figures do not replace the "
    "measurements that a permit requires."
)
_GASES = {"co": "CO", "nox": "NOx", "so2": "SO₂"}
_MOST_DAYS_LISTED = 31


def permit_sections(report: PeriodReport, words: Translator) -> list[ReportSection]:
    permit, gases = report.site.boiler(report.boiler).permit, report.emissions
    if permit is None:
        return []
    header = ["", *(f"{_GASES[gas.pollutant]} ({gas.unit})" for gas in gases)]
    summary = ReportSection(
        "emissions",
        words.say(msg("Emissions against the permit"))
        + (f": {permit.name}" if permit.name else ""),
        header,
        list(_rows(gases, words)) if gases else [],
        warnings=list(map(words.say, _warnings(gases))),
        notes=list(map(words.say, _rules(permit))),
    )
    return [summary, _days(gases, header, words)]


def _rows(gases: list[PermitMeans], words: Translator) -> Iterator[list[str]]:
    def row(name: Message, decimals: int, of: Callable[[PermitMeans], float | None]) -> list[str]:
        return [words.say(name), *(words.number(of(gas), decimals) for gas in gases)]

    def count(name: Message, of: Callable[[PermitMeans], int]) -> list[str]:
        """With no valid hour, a zero would read as a clean record."""
        return row(name, 0, lambda gas: of(gas) if gas.valid_hours else None)

    yield row(msg("Limit"), 1, lambda gas: gas.limit)
    for month in sorted({mean.month for gas in gases for mean in gas.monthly}):
        means = [{m.month: m.validated for m in gas.monthly}.get(month) for gas in gases]
        name = words.say(msg("Validated mean of {month}", month=month))
        yield [name, *(words.number(mean, 1) for mean in means)]
    yield row(
        msg("Highest validated hour"),
        1,
        lambda g: max((h.validated for h in g.hourly), default=None),
    )
    yield count(msg("Months above the limit"), lambda g: g.exceedances.months_above_limit)
    yield count(msg("Days above 110 % of it"), lambda g: g.exceedances.days_above_110_pct)
    yield count(msg("Hours above 200 % of it"), lambda g: g.exceedances.hours_above_200_pct)
    yield count(msg("Hours above the limit"), lambda g: g.exceedances.hours_above_limit)
    yield row(msg("Valid hours"), 0, lambda gas: gas.valid_hours)
    yield row(msg("Invalid hours"), 0, lambda gas: gas.invalid_hours)
    yield row(msg("Availability (%)"), 1, lambda gas: gas.availability_pct)
    yield row(msg("Valid days"), 0, lambda gas: sum(month.days for month in gas.monthly))
    yield row(msg("Days lost"), 0, lambda gas: gas.lost_days)
    yield row(msg("Mass measured (kg)"), 1, lambda gas: gas.mass_kg)
    yield row(msg("Further mass, estimated (kg)"), 1, lambda gas: gas.unmeasured_mass_kg)


def _warnings(gases: list[PermitMeans]) -> Iterator[Message]:
    for gas in gases:
        name, over = _GASES[gas.pollutant], gas.exceedances
        if over.months_above_limit or over.days_above_110_pct or over.hours_above_200_pct:
            yield msg("{gas} exceeded a monthly, daily or hourly level in this period.", gas=name)
        if gas.invalid_hours and not gas.monthly:
            yield msg("{gas} has no valid day, so it cannot be judged.", gas=name)
        elif gas.lost_days:
            yield msg(
                "{gas} lost {days:d} of its days. More than 10 in a year call for action.",
                gas=name,
                days=gas.lost_days,
            )
    yield NOT_CERTIFIED


def _rules(permit: PermitSettings) -> Iterator[Message]:
    yield msg(
        "Dry gas at {o2:g} % O₂ and {temp:d} °C. An hour is valid with 45 minutes of readings, and "
        "a day is lost with more than 3 invalid hours. Validated means are less 10 % for CO and "
        "20 % for NOx and SO₂, of the value or at most of the limit. The mass has no deduction.",
        o2=permit.o2_reference_pct,
        temp=permit.normal_temp_c,
    )
    yield msg(
        "These are Spain's rules (RD 1042/2017, Annex IV). They allow 5 % of a year's hours above "
        "200 %, and 150 % a day for coal. Your permit may set others."
    )
    if permit.average_min not in (None, 60):
        yield msg(
            "The permit's own means of {minutes:g} minutes are not computed here.",
            minutes=permit.average_min,
        )
    if permit.dust_mg_nm3:
        yield msg("Dust is not measured continuously, so its limit is not checked here.")


def _days(gases: list[PermitMeans], header: list[str], words: Translator) -> ReportSection:
    """Every day of a month; of a longer period, the days that were lost or above the limit."""
    means = [{day.date: day.validated for day in gas.daily} for gas in gases]
    dates = sorted({day for each in means for day in each})
    title = msg("Validated daily means")
    if len(dates) > _MOST_DAYS_LISTED:
        title = msg("Days lost or above the limit")
        dates = sorted(
            {
                day.date
                for gas in gases
                for day in gas.daily
                if day.validated is None or day.validated > gas.limit
            }
        )
    lost = words.say(msg("lost"))
    rows = [
        [
            words.date(date.fromisoformat(day)),
            *(
                lost if each.get(day, 0) is None else words.number(each.get(day), 1)
                for each in means
            ),
        ]
        for day in dates
    ]
    return ReportSection("emission-days", words.say(title), header, rows)
