"""`orsat learn`: write a profile from what an instrument's display shows."""

import codecs
import json
import sys
from pathlib import Path
from typing import Any, get_args

import click

from ...acquisition.commissioning.display import Display
from ...acquisition.errors import ReadError
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.quantities import MEASURED
from ...analysis.readings.records import Basis
from ...services.learn import Learning, read_shows
from ..link_options import WIRE_ADDRESS, link_options
from ..output import echo, json_option, note, print_json
from ..shows_option import CommandWithShows, shown_words, shows_option
from ..typed_options import NumberRange

_ASK_BASIS = msg(
    "Where is the gas measured? Through a hose with a water trap or a cooler, as portables do, "
    "it is dry. By a probe in the flue, or behind a heated line, it is wet."
)
_ANSWERS: dict[str, Basis] = {"dry": "dry", "seco": "dry", "seca": "dry", "wet": "wet"}
_ANSWERS |= dict.fromkeys(("húmedo", "humedo", "húmeda", "úmido", "umido", "úmida"), "wet")


@click.command(cls=CommandWithShows)
@click.argument("connect")
@shows_option
@click.option(
    "--basis",
    type=click.Choice(get_args(Basis)),
    help="dry behind a water trap or cooler; wet for a probe in the flue. Asked if not given.",
)
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="PROFILE",
    help="The profile to write.",
)
@click.option("--unit", type=int, help="The Modbus unit, if you know it.")
@click.option(
    "--address",
    "addresses",
    multiple=True,
    type=WIRE_ADDRESS,
    help="A register to try first, as on the wire.",
)
@click.option(
    "--request", metavar="TEXT", help="What makes a text instrument send its line, as 'R\\r'."
)
@click.option(
    "--listen",
    type=NumberRange(0.1, 3600),
    default=4.0,
    metavar="SECONDS",
    help="How long to wait for a line of text; 4 by default.",
)
@link_options
@json_option
def command(
    connect: str,
    shows: tuple[str, ...],
    basis: Basis | None,
    out: Path,
    addresses: tuple[int, ...],
    request: str | None,
    listen: float,
    as_json: bool,
    **line: Any,
) -> None:
    """Write a profile from what the instrument's display shows. It only reads.

    Where several places fit, it asks for another look: change the values, and type them on one
    line. Exits 1, with no profile, while any is in doubt.

    \b
    orsat learn /dev/ttyUSB0 --shows o2_pct=3.52 flue_temp_c=181.4 --basis wet --out probe.toml
    """
    _check_target(out)
    display = read_shows(shown_words(shows))
    basis = basis or _ask_basis(display)
    stated = {key: value for key, value in line.items() if value is not None}
    request = request and codecs.decode(request.encode("latin-1", "replace"), "unicode_escape")
    with Learning(
        connect, stated, note, request=request, listen_s=listen, addresses=addresses
    ) as learning:
        try:
            while not _look(learning, display):
                display = _next_display()
        except ReadError as error:
            note(msg("Error: {error}", error=error))
            sys.exit(1)
        out.write_text(learning.profile_text(basis), encoding="utf-8")
    if as_json:
        print_json({"profile": str(out)})
    else:
        echo(msg("Wrote {out}. In the site file, give the analyzer:", out=out))
        click.echo(f"profile = {json.dumps(str(out))}\nconnect = {json.dumps(connect)}")


def _check_target(out: Path) -> None:
    """Before the search, so that it is not done for nothing."""
    if not out.absolute().parent.is_dir():
        raise OrsatError(msg("{out}: its folder does not exist", out=out))
    if out.is_file() and out.stat().st_size and not out.read_bytes().startswith(b"# Learnt by"):
        raise OrsatError(
            msg("{out} exists, and is no learnt profile; choose another name", out=out)
        )


def _ask_basis(display: Display) -> Basis:
    if not any(MEASURED[quantity].on_basis for quantity in display):
        return "dry"  # it plays no part
    note(_ASK_BASIS)
    while sys.stdin.isatty():
        note(msg("Type dry or wet:"))
        if not (answer := sys.stdin.readline()):
            break
        if basis := _ANSWERS.get(answer.strip().lower()):
            return basis
    raise OrsatError(msg("give --basis dry or --basis wet"))


def _look(learning: Learning, display: Display) -> bool:
    progress = learning.look(display)
    for line in progress.notes:
        note(line)
    return progress.done


def _next_display() -> Display:
    while text := sys.stdin.readline():
        try:
            return read_shows(shown_words([text]))
        except OrsatError as error:
            note(msg("Error: {error}", error=error))
    note(msg("no profile was written: another look is needed"))
    sys.exit(1)
