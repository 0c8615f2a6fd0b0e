"""A visit's report, as a job for a child process."""

from collections.abc import Iterator
from typing import Any

from ...config.language import Language
from ...inspection.records.record import load_record


def render_report(record: dict[str, Any], language: Language) -> Iterator[bytes]:
    from ...reports.visit.pdf import visit_pdf  # only the child pays for it

    yield visit_pdf(load_record(record), language)
