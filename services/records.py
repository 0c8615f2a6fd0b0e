"""Stored inspections: their list, one of them, and its report as files."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.language import Language
from ..inspection.records.archive import corrections
from ..inspection.records.record import Outcome, Record, outcome_of
from ..storage.records.inspections import list_inspections
from ..storage.sql.database import Database

_REPORT_MARK = b"/Creator (Orsat)"
_RECORD_MARK = b'\n  "orsat_version": '
_SIGNATURE_MARK = b"/ByteRange"  # of a PDF that has been signed since
_LARGEST_REPORT_BYTES = 64 * 2**20


@dataclass(frozen=True)
class ListedRecord:
    id: int
    time_ms: int
    boiler: str
    rules: str
    verdict: str
    corrects: int | None
    corrected_by: int | None
    danger: bool
    outcome: Outcome
    duty: str | None  # None: the routine one


def list_records(database: Database, boiler: str | None = None) -> list[ListedRecord]:
    """Oldest first, corrected ones included."""
    entries = list_inspections(database, boiler=boiler)
    successors = corrections(entries)
    return [
        ListedRecord(
            e.id,
            e.time_ms,
            e.boiler,
            e.rules,
            e.verdict,
            e.corrects,
            successors.get(e.id),
            bool(e.danger),
            outcome_of(e.verdict, e.danger, e.only_recorded),
            e.duty,
        )
        for e in entries
    ]


def write_report(record: Record, pdf: Path, language: Language) -> list[str]:
    """The report, and the record beside it as JSON. Returns what to tell of it."""
    from ..reports.inspection.pdf import has_unprintable_text
    from ..reports.visit.pdf import visit_pdf

    beside = pdf.with_suffix(".json")
    done = msg("replaced {pdf} and {beside}") if pdf.exists() else msg("wrote {pdf} and {beside}")
    beside.write_bytes(record.model_dump_json(indent=2).encode() + b"\n")
    pdf.write_bytes(visit_pdf(record, language))
    notes: list[str] = [done.fill(pdf=pdf, beside=beside)]
    if has_unprintable_text(record):
        notes.append(msg("the report's font lacks some characters; they are printed as [U+code]"))
    return notes


def check_report_path(pdf: Path, inputs: Iterable[Path]) -> None:
    """Before anything is measured or stored. Only an earlier report may be written over."""
    if pdf.suffix.lower() == ".json":
        raise OrsatError(
            msg("{pdf}: the JSON goes beside the report; name the report .pdf", pdf=pdf)
        )
    if not (pdf.parent.is_dir() and os.access(pdf.parent, os.W_OK)):
        raise OrsatError(msg("{pdf}: the folder does not exist or cannot be written to", pdf=pdf))
    for path, mark in ((pdf, _REPORT_MARK), (pdf.with_suffix(".json"), _RECORD_MARK)):
        if path.is_file():
            with path.open("r+b") as file:  # also fails now if a viewer has it locked
                found = file.read(_LARGEST_REPORT_BYTES)
            foreign = found and (mark not in found or _SIGNATURE_MARK in found)
            if foreign or any(p.exists() and path.samefile(p) for p in inputs):
                raise OrsatError(
                    msg(
                        "{path} is no earlier report, or is signed, and would be overwritten; "
                        "choose another --pdf",
                        path=path,
                    )
                )
