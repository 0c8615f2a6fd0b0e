"""The period of a report, and the one before it."""

import re
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import Self

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...storage.schema import DAY_MS

MAX_REPORT_DAYS = 3660
_YEARS = range(1971, 2200)


@dataclass(frozen=True)
class ReportPeriod:
    since_ms: int
    until_ms: int  # not included
    month: str | None = field(default=None, compare=False)  # such as 2026-01, where it is one

    def __post_init__(self) -> None:
        if self.until_ms <= self.since_ms:
            raise OrsatError(msg("the period must end after it starts"))
        if self.until_ms - self.since_ms > MAX_REPORT_DAYS * DAY_MS:
            raise OrsatError(
                msg("the period is longer than the limit of {days} days", days=MAX_REPORT_DAYS)
            )

    @classmethod
    def of_month(cls, text: str, zone: tzinfo) -> Self:
        """From 2026-01, or 01/2026."""
        found = re.fullmatch(r"(\d{4})[-/](\d\d?)|(\d\d?)[-/](\d{4})", text.strip())
        year, month = (int(found[1] or found[4]), int(found[2] or found[3])) if found else (0, 0)
        if year not in _YEARS or not 1 <= month <= 12:
            raise OrsatError(msg("'{text}' is not a month; write it as 2026-01", text=text))
        return cls._of_months(12 * year + month - 1, 1, zone)

    @classmethod
    def last_month(cls, now_ms: int, zone: tzinfo) -> Self:
        """The latest that has ended."""
        return cls._of_months(_month_number(_local(now_ms, zone)) - 1, 1, zone)

    @classmethod
    def _of_months(cls, first: int, count: int, zone: tzinfo) -> Self:
        start, end = (datetime(n // 12, n % 12 + 1, 1, tzinfo=zone) for n in (first, first + count))
        return cls(_ms(start), _ms(end), f"{start:%Y-%m}" if count == 1 else None)

    def previous(self, zone: tzinfo) -> Self:
        """As many calendar months, if it is whole months; or else as long by the wall clock."""
        start, end = _local(self.since_ms, zone), _local(self.until_ms, zone)
        first, count = _month_number(start), _month_number(end) - _month_number(start)
        if count and self._of_months(first, count, zone) == self:
            return self._of_months(first - count, count, zone)
        return type(self)(min(_ms(start - (end - start)), self.since_ms - 1), self.since_ms)


def _local(time_ms: int, zone: tzinfo) -> datetime:
    return datetime.fromtimestamp(time_ms / 1000, zone)


def _ms(moment: datetime) -> int:
    return round(moment.timestamp() * 1000)


def _month_number(moment: datetime) -> int:
    return 12 * moment.year + moment.month - 1
