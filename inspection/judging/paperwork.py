"""What a report lacks besides its measurements: names, calibration and actions."""

from collections.abc import Iterator, Sequence
from datetime import date
from math import isnan

from ..measuring.measurement import Measurement
from ..options import value_option
from ..quantities import label
from ..records.record import Note, Subject
from ..records.text import listed, say
from ..rules.pack_tables import Procedure
from ..rules.schedule import add_months
from .notes import warning

_USUAL_CALIBRATION_MONTHS = 12


def of_the_subject(procedure: Procedure, subject: Subject, day: date) -> Iterator[Note]:
    """The certificate's own date counts, and so does a term that the rules set."""
    due, last = subject.calibration_due, subject.calibrated_on
    months = procedure.calibration_months or (None if due else _USUAL_CALIBRATION_MONTHS)
    if due and due < day:
        yield warning("calibration-expired", date=due)
    elif last and months and add_months(last, months) < day:
        yield warning("calibration-old", date=last, months=months)
    fields = {
        "technician": (subject.technician, "--technician"),
        "site": (subject.site or subject.address, "--site-name"),
        "analyzer": (subject.analyzer or subject.serial_number, "--analyzer"),
        "calibration": (due or last, "--calibrated-on"),
    }
    if blank := {
        key: flag for key, (given, flag) in fields.items() if not str(given or "").strip()
    }:
        names = listed(say(f"report.field.{key}") for key in blank)
        yield warning("not-named", False, list(blank.values()), names=names)


def of_the_procedure(
    procedure: Procedure, subject: Subject, points: Sequence[Measurement]
) -> Iterator[Note]:
    if procedure.actions_required and not (subject.actions or "").strip():
        yield warning("actions-missing", True, ["--actions"])
    lacking = [
        name
        for name in procedure.also_record
        if all(isnan(point.figures.number(name)) for point in points)
    ]
    if lacking:
        needs = list(map(value_option, lacking))
        yield warning("not-recorded", False, needs, names=listed(map(label, lacking)))
