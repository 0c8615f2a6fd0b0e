"""`orsat probe`: serial ports, the units on one link, and raw registers."""

import re
import sys
from contextlib import closing
from pathlib import Path
from typing import Any, get_args

import click

from ...acquisition.commissioning import probing
from ...acquisition.drivers.modbus_wire import Span
from ...acquisition.errors import ReadError, excerpt
from ...acquisition.links.link import Link
from ...acquisition.links.recording import Recorder
from ...acquisition.links.transports import make_link
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.link import LinkSettings
from ...config.modbus_profile import BIT_TABLES, ModbusTable
from ...config.table import validate
from ..language import say
from ..link_options import WIRE_ADDRESS, link_options
from ..options import record_option
from ..output import echo, json_option, note, print_json, print_table
from ..typed_options import NumberRange

_SCAN_TIMEOUT_S = 0.2


@click.command()
@click.argument("connect", required=False)
@click.option("--units", default="1-247", show_default=True, help="Unit ids to scan, as 1-10,30.")
@click.option("--unit", type=int, help="Show this unit's registers in place of scanning.")
@click.option("--table", type=click.Choice(get_args(ModbusTable)), default="holding")
@click.option("--address", type=WIRE_ADDRESS, help="First address, as on the wire.")
@click.option("--count", type=click.IntRange(1, 125), default=8, show_default=True)
@click.option("--listen", type=NumberRange(0.1, 3600), metavar="SECONDS", help="Only listen.")
@link_options
@record_option
@json_option
def command(
    connect: str | None,
    units: str,
    table: ModbusTable,
    address: int | None,
    count: int,
    listen: float | None,
    record: Path | None,
    as_json: bool,
    **line: Any,
) -> None:
    """Look at an unknown instrument. Only Modbus read requests are ever sent.

    \b
    orsat probe                                     list the serial ports
    orsat probe /dev/ttyUSB0 --listen 5             show what is sent unasked
    orsat probe /dev/ttyUSB0                        scan for Modbus units
    orsat probe tcp://HOST --unit 1 --address 0     show registers in every decoding

    It assumes 9600 8N1, and waits 0.2 s for a reply in a scan, otherwise 1 s.
    Exits 1 when nothing answers.
    """
    if connect is None:
        return _show_ports(as_json)
    scans = line["unit"] is None and address is None
    given = {key: value for key, value in line.items() if value is not None}
    defaults = {"timeout_s": _SCAN_TIMEOUT_S} if scans else {}
    settings = validate(LinkSettings, defaults | given, Path("options"))
    first = address or 0
    with closing(_link(connect, settings)) as link, closing(Recorder(record, [link])):
        try:
            if listen:
                _show_heard(probing.listen(link, listen), as_json)
            elif scans:
                _scan(link, settings, _unit_ids(units), Span(table, first, 1), as_json)
            else:
                span = Span(table, first, min(count, 0x10000 - first))
                _show_words(probing.read_with_neighbours(link, settings, span), span, as_json)
        except ReadError as error:
            note(msg("Error: {error}", error=error))
            sys.exit(1)
    return None


def _link(connect: str, settings: LinkSettings) -> Link:
    if connect.startswith("http://"):
        raise OrsatError(msg("CONNECT: a testo 300 has no registers; read it with `orsat check`"))
    try:
        return make_link(connect, settings)
    except ValueError as error:
        raise OrsatError(msg("CONNECT: {error}", error=error)) from None


def _unit_ids(text: str) -> list[int]:
    units: set[int] = set()
    for part in text.split(","):
        ends = re.fullmatch(r" *([0-9]{1,3})(?:-([0-9]{1,3}))? *", part)
        if not ends or not int(ends[1]) <= int(ends[2] or ends[1]) <= 255:
            raise OrsatError(
                msg("--units: '{part}' is not an id up to 255 or a range such as 1-10", part=part)
            )
        units.update(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
    return sorted(units)


def _show_ports(as_json: bool) -> None:
    ports = probing.serial_ports()
    if as_json:
        print_json([port._asdict() for port in ports])
    elif ports:
        rows = ([port.device, port.description, port.stable_name or ""] for port in ports)
        print_table(
            rows, header=[msg("Port"), msg("Description"), msg("Name that survives replugging")]
        )
    else:
        echo(msg("No serial port was found."))


def _show_heard(heard: bytes, as_json: bool) -> None:
    if not heard:
        raise ReadError(msg("nothing was sent; the instrument may only answer when asked"))
    if as_json:
        print_json({"hex": heard.hex(" "), "text": heard.decode("latin-1")})
    else:
        for line in heard.splitlines(keepends=True):
            click.echo(excerpt(line, limit=2 * len(line)))


def _scan(link: Link, settings: LinkSettings, units: list[int], span: Span, as_json: bool) -> None:
    scan = probing.scan_units(link, settings, units, span)
    answers: list[probing.Answer] = []
    try:
        with click.progressbar(
            scan,
            len(units),
            label=say(msg("Scanning")),
            file=sys.stderr,
            hidden=not sys.stderr.isatty(),
            item_show_func=lambda _: say(
                msg("found: {units}", units=" ".join(str(a.unit) for a in answers if a.present))
            ),
        ) as progress:
            answers.extend(answer for answer in progress if answer.detail)
    except KeyboardInterrupt:
        note(msg("The scan was stopped early."))
    if as_json:
        print_json([answer._asdict() for answer in answers])
    elif answers:
        rows = (
            [str(a.unit), msg("yes") if a.present else msg("unclear"), a.detail] for a in answers
        )
        print_table(rows, header=[msg("Unit"), msg("Answers"), msg("Reply")], right=[0])
    if not any(answer.present for answer in answers):
        raise ReadError(
            msg("no unit answered; try another --baud, --parity, --framing or --timeout")
        )


def _show_words(words: dict[int, int], span: Span, as_json: bool) -> None:
    rows: list[dict[str, Any]] = [
        {"address": at, "asked": span.address <= at < span.address + span.size}
        | ({"bit": words[at]} if span.table in BIT_TABLES else probing.decodings(words, at))
        for at in sorted(words)
    ]
    if as_json:
        return print_json({"table": span.table, "registers": rows})
    narrow = ["bit"] if span.table in BIT_TABLES else ["hex", "uint16", "int16", "text"]
    cells = ([_place(row), *(str(row[key]) for key in narrow)] for row in rows)
    print_table(cells, header=[span.table, *narrow], right=range(4))
    for type_ in probing.WIDE_TYPES:
        if wide := [row for row in rows if type_ in row]:
            click.echo()
            cells = ([_place(row), *(f"{n:.10g}" for n in row[type_].values())] for row in wide)
            print_table(cells, header=[type_, *probing.ORDERS], right=range(5))
    return note(
        msg("\nAddresses are as on the wire. Those in brackets are neighbours of your range.")
    )


def _place(row: dict[str, Any]) -> str:
    return f"{row['address']} " if row["asked"] else f"({row['address']})"
