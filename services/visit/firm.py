"""What the technician says once: his firm, his logo and his analyzer."""

from base64 import b64encode
from io import BytesIO
from typing import Annotated
from zoneinfo import available_timezones

from pydantic import StringConstraints

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.inspection import DEFAULT_RULES, SHIPPED_RULES
from ...config.table import Table
from ...storage.child_process import run_in_child
from ..inspecting.setting import MAX_LINE, MAX_NOTES
from .context import VisitContext
from .typed import naming, past_day

Line = Annotated[str, StringConstraints(strip_whitespace=True, max_length=MAX_LINE)]
Lines = Annotated[str, StringConstraints(strip_whitespace=True, max_length=MAX_NOTES)]

MAX_LOGO_BYTES = 8 * 2**20
_MAX_LOGO_PIXELS = 25_000_000
# Every record carries the logo, so it is kept small.
_LOGO_SIZE, _USUAL_LOGO_BYTES = (640, 220), 40_000


class FirmForm(Table):
    name: Line = ""
    licence: Line = ""
    contact: Line = ""
    technician: Line = ""
    analyzer: Line = ""
    serial_number: Line = ""
    calibrated_on: Line = ""
    rules: Line = DEFAULT_RULES
    currency: Annotated[str, StringConstraints(strip_whitespace=True, max_length=8)] = "EUR"


def shipped_rules(name: str) -> str:
    """A page may not name a file of this machine."""
    if name not in SHIPPED_RULES:
        raise OrsatError(
            msg(
                "unknown rules '{name}'; choose from {names}",
                name=name,
                names=", ".join(SHIPPED_RULES),
            )
        )
    return name


def save_firm(context: VisitContext, form: FirmForm) -> None:
    known = form.model_dump(exclude={"calibrated_on"})
    known["rules"] = shipped_rules(form.rules)
    with naming(context.words.text("page_visit.firm.calibrated")):
        known["calibrated_on"] = past_day(form.calibrated_on, context.today)
    context.firm.model_copy(update=known).save(context.database)


def save_zone(context: VisitContext, name: str) -> None:
    """A name that only the browser knows leaves the zone as it was."""
    if name in available_timezones():
        context.firm.timezone = name
        context.firm.save(context.database)


def save_logo(context: VisitContext, picture: bytes | None) -> None:
    """A stranger's picture is decoded in a process of its own, and only its pixels are kept."""
    png = None if picture is None else run_in_child(clean_png, picture)
    context.firm.logo = b64encode(png).decode() if png else None
    context.firm.save(context.database)


def clean_png(picture: bytes) -> bytes:
    from PIL import Image, ImageOps

    too_large = OrsatError(
        msg("the logo has more than {millions} million pixels", millions=_MAX_LOGO_PIXELS // 10**6)
    )
    try:
        with Image.open(BytesIO(picture), formats=("PNG", "JPEG", "WEBP")) as opened:
            if opened.width * opened.height > _MAX_LOGO_PIXELS:
                raise too_large
            upright = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except OrsatError:
        raise
    except (OSError, ValueError, SyntaxError):
        raise OrsatError(msg("the logo should be a whole PNG, JPEG or WebP picture")) from None
    upright.thumbnail(_LOGO_SIZE)
    paper = Image.new("RGB", upright.size, "white")
    paper.paste(upright, mask=upright)
    for version in (paper, paper.quantize(128)):  # a photograph does with fewer colours
        output = BytesIO()
        version.save(output, "PNG", optimize=True)
        if output.tell() <= _USUAL_LOGO_BYTES:
            break
    return output.getvalue()
