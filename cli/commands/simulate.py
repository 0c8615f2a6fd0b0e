"""`orsat simulate`: be one or more instruments."""

import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from math import inf
from pathlib import Path
from typing import Any

import click

from ...acquisition.files.log import LogFile
from ...acquisition.files.options import FileOptions
from ...analysis.errors import OrsatError
from ...analysis.fuels.catalogue import find_fuel
from ...analysis.messages import joined, msg
from ...analysis.readings.records import Basis
from ...simulators.boiler import SimulatedBoiler
from ...simulators.faults import FAULTS
from ...simulators.instruments import INSTRUMENTS, find_instrument
from ...simulators.instruments.base import Instrument
from ...simulators.instruments.generic import Probe, Streaming
from ...simulators.instruments.modbus import ModbusInstrument
from ...simulators.replay import Replay
from ...simulators.scenarios import SCENARIOS
from ...simulators.schedule import Schedule, parse_fault
from ...simulators.simulator import Simulator, serve
from ...simulators.site_text import site_text
from ..file_options import file_options, open_and_describe
from ..language import say
from ..output import json_option, note, print_json, print_table
from ..typed_options import NumberRange

_TICK_S = 0.05
_PAIR = ("sim-probe", "sim-portable")


@click.command()
@click.argument("names", metavar="[INSTRUMENT]...", nargs=-1)
@click.option("--list", "listing", is_flag=True, help="List instruments, scenarios and faults.")
@click.option("--scenario", default="normal", show_default=True, help="What the boiler does.")
@click.option("--fuel", "fuel_name", metavar="FUEL", help="A shipped fuel, if not the scenario's.")
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same boiler.")
@click.option("--speed", type=NumberRange(1e-3, 1e7), default=1, help="Simulated seconds a second.")
@click.option("--duration", "duration_s", type=NumberRange(0), help="Stop after so many seconds.")
@click.option(
    "--fault",
    "faults",
    multiple=True,
    metavar="NAME[=VALUE][@START-END]",
    help="Inject a fault, throughout or between those seconds.",
)
@click.option("--link", type=click.Choice(["tcp", "pty"]), help="If not the instrument's usual.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65_500),
    default=0,
    help="The first TCP port; further instruments take the next. Free ones by default.",
)
@click.option("--unit-id", type=int, help="The address on the bus.")
@click.option("--framing", type=click.Choice(["tcp", "rtu", "ascii"]), help="Of Modbus.")
@click.option(
    "--interval",
    "interval_s",
    type=NumberRange(0.001, 86_400),
    help="Seconds between lines, and between polls in the site file.",
)
@click.option(
    "--replay",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Serve this log in place of the model, and stop at its end.",
)
@click.option("--row-per-poll", is_flag=True, help="Replay one row for each poll, so none is lost.")
@click.option("--basis", type=click.Choice(["dry", "wet"]), help="Of the log; dry by default.")
@file_options
@json_option
def command(names: Sequence[str], listing: bool, as_json: bool, **given: Any) -> None:
    """Be an instrument on a simulated boiler, or replay a log through one.

    Prints a site file that reads it. INSTRUMENT is a shipped profile, or the file of any Modbus or
    text-line profile. With no INSTRUMENT it is a wet probe on Modbus TCP and a dry
    portable on a serial line.
    """
    if listing:
        return _list(as_json)
    faults = [parse_fault(text) for text in given["faults"]]
    fuel = find_fuel(given["fuel_name"]) if given["fuel_name"] else None
    boiler = SimulatedBoiler(given["scenario"], seed=given["seed"], speed=given["speed"], fuel=fuel)
    log, basis = _open_log(given["replay"], given["file_options"], given)
    names = list(dict.fromkeys(names or _PAIR[: 1 if log else 2]))
    kinds = [find_instrument(name) for name in names]
    speed = None if given["row_per_poll"] else given["speed"]
    replays = [Replay((b.samples for b in log.blocks(basis)), speed) for _ in kinds] if log else []
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        simulators: list[Simulator] = []
        for number, kind in enumerate(kinds):
            source = replays[number] if replays else boiler
            options = _options(kind, given, sum("://" in s.connect for s in simulators))
            simulators.append(stack.enter_context(serve(names[number], source, **options)))
        schedule = Schedule(faults, simulators)
        tables = {s.instrument.name: _table(s, given, log, basis) for s in simulators}
        changes = schedule.follow(0)
        _announce(kinds, site_text(boiler.fuel.name, tables), tables, as_json)
        _run(schedule, changes, replays, given["duration_s"])
    if log:
        _report(log, replays)
    return None


def _open_log(
    path: Path | None, options: FileOptions, given: dict[str, Any]
) -> tuple[LogFile | None, Basis]:
    if path is None:
        if given["row_per_poll"] or given["basis"]:
            raise OrsatError(
                msg("--row-per-poll and --basis describe a log; name it with --replay")
            )
        return None, "dry"
    log = open_and_describe(path, options)
    if not (log.timed or given["row_per_poll"]):
        raise OrsatError(
            msg(
                "{path}: {time_doubt}; or replay it with --row-per-poll",
                path=path,
                time_doubt=log.time_doubt,
            )
        )
    if not (log.basis or given["basis"]):
        note(msg("the log is taken to be on the dry basis; say --basis wet if it is not"))
    return log, log.basis or given["basis"] or "dry"


def _options(kind: type[Instrument], given: dict[str, Any], ports_taken: int) -> dict[str, Any]:
    framing = given["framing"] if issubclass(kind, ModbusInstrument) else None
    is_serial = kind.scheme == "socket" and framing != "tcp" and hasattr(os, "openpty")
    options = {
        "link": given["link"] or ("pty" if is_serial and not given["port"] else "tcp"),
        "host": given["host"],
        "port": given["port"] and given["port"] + ports_taken,
        "framing": framing,
        "unit": given["unit_id"] if len(kind.units) > 1 else None,
        "interval_s": given["interval_s"] if issubclass(kind, Streaming) else None,
    }
    return {name: value for name, value in options.items() if value is not None}


def _table(
    simulator: Simulator, given: dict[str, Any], log: LogFile | None, basis: Basis
) -> dict[str, object]:
    table = simulator.settings
    if given["interval_s"]:
        table["interval_s"] = given["interval_s"]
    if log:
        table["basis"] = basis
        lacking = [name for name in Probe.quantities if name not in log.quantities]
        if isinstance(simulator.instrument, Probe) and lacking:
            table["channels"] = dict.fromkeys(lacking, False)
    return table


def _announce(
    kinds: Sequence[type[Instrument]], site: str, tables: dict[str, Any], as_json: bool
) -> None:
    if as_json:
        print_json({"analyzers": tables, "site_file": site})
    else:
        click.echo(site, nl=False)
    sys.stdout.flush()
    for kind in kinds:
        note(
            msg(
                "\n{name} is on {connect}\n  Not modelled: {omits}",
                name=kind.name,
                connect=tables[kind.name]["connect"],
                omits=kind.omits,
            )
        )
    note(msg("\nSave the site file as site.toml and run `orsat check site.toml`. Ctrl-C stops."))


def _run(
    schedule: Schedule, changes: list[str], replays: Sequence[Replay], duration_s: float | None
) -> None:
    started, elapsed_s = time.monotonic(), 0.0
    while elapsed_s < (inf if duration_s is None else duration_s):
        for change in changes:
            note(joined([f"{elapsed_s:.0f} s", change], ": "))
        if replays and all(replay.ended for replay in replays):
            return
        time.sleep(_TICK_S)
        elapsed_s = time.monotonic() - started
        changes = schedule.follow(elapsed_s)


def _report(log: LogFile, replays: Sequence[Replay]) -> None:
    for line in log.problems:
        note(line)
    note(msg("Replayed {count} rows", count=min(replay.rows_passed for replay in replays)))
    for replay in replays:
        if replay.error:
            raise replay.error


def _list(as_json: bool) -> None:
    if as_json:
        instruments = {
            name: {"basis": kind.basis, "summary": kind.summary, "not_modelled": kind.omits}
            for name, kind in INSTRUMENTS.items()
        }
        scenarios = {name: scenario.summary for name, scenario in SCENARIOS.items()}
        faults = {name: kind.effect for name, kind in FAULTS.items()}
        return print_json({"instruments": instruments, "scenarios": scenarios, "faults": faults})
    rows = [(name, kind.basis, say(kind.summary)) for name, kind in INSTRUMENTS.items()]
    print_table(rows, (msg("Instrument"), msg("Basis"), ""))
    click.echo()
    print_table([(name, s.summary) for name, s in SCENARIOS.items()], (msg("Scenario"), ""))
    click.echo()
    spelt = {n: n if k.default is None else f"{n}={k.default}" for n, k in FAULTS.items()}
    return print_table([(spelt[n], k.effect) for n, k in FAULTS.items()], (msg("Fault"), ""))
