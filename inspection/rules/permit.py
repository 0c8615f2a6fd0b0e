"""A plant's own permit, as checks that join those of any pack."""

from ...config.permit import PermitLimit, PermitSettings, permit_limits
from ..records.text import say, verbatim
from .pack import Pack
from .pack_tables import Check, LegalSource, LimitRow

PERMIT = "own-permit"  # the key of its source
_NAMES = {"co": "CO", "nox": "NOx", "so2": "SO₂"}


def with_permit(pack: Pack, permit: PermitSettings | None) -> Pack:
    """Its limits replace those of mere guidance, and stand beside those of a law."""
    if permit is None:
        return pack
    checks = [_check(limit, permit) for limit in permit_limits(permit, permit.o2_reference_pct)]
    replaced = set() if pack.legal else {check.figure for check in checks}
    source = LegalSource(
        citation=say("report.permit.title"),
        dated=verbatim(permit.name) if permit.name else say("report.permit.unnamed"),
        grade="permit",
    )
    procedure = pack.procedure
    if permit.average_min:
        own_s = 60 * permit.average_min
        least_s = procedure.average_s if pack.legal and procedure.average_required else 0
        averages = [row for row in procedure.averages if least_s and row.average_s > own_s]
        average = {
            "average_s": max(own_s, least_s),
            "averages": tuple(averages),
            "average_required": True,
        }
        procedure = procedure.model_copy(update=average)
    return pack.model_copy(
        update={
            "checks": (*(check for check in pack.checks if check.figure not in replaced), *checks),
            "sources": {**pack.sources, PERMIT: source},
            "procedure": procedure,
        }
    )


def _check(limit: PermitLimit, permit: PermitSettings) -> Check:
    pollutant = limit.quantity.partition("_")[0]
    label = say(
        "report.permit.ppm" if limit.stated_unit == "ppm" else "report.permit.mg",
        name=_NAMES.get(pollutant) or say("report.permit.dust"),
        o2=permit.o2_reference_pct,
        temp=permit.normal_temp_c,
    )
    return Check(
        id=f"permit-{pollutant}",
        figure=limit.quantity,
        source=PERMIT,
        label=label,
        limits=(LimitRow(at_most=limit.stated),),
        o2_pct=permit.o2_reference_pct,
        # Dust is typed in the permit's own terms.
        scale=1 if pollutant == "dust" else limit.stated / limit.limit,
        unit=limit.stated_unit,
        loads=("high",) if pollutant == "dust" else (),
    )
