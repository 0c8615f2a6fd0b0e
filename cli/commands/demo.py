"""`orsat demo`: simulators, a broker and the real daemon, in one process."""

import logging
import tempfile
import time
from contextlib import ExitStack, closing
from math import inf
from pathlib import Path

import click

from ...analysis.messages import msg
from ...simulators import SimulatedBoiler
from ...simulators.scenarios import SCENARIOS
from ..demo.broker import embedded_broker
from ..demo.room import simulated_room
from ..demo.screen import Screen, subscription
from ..output import json_option, note
from ..service import running_service
from ..signals import stop_requested
from ..typed_options import NumberRange

_INTRODUCTION = msg("""\
A simulated boiler ({fuel}, scenario {scenario}), seen by two analyzers.
The probe measures the wet gas and the portable dries it first: their O₂ differs,
and Orsat finds the same excess air from both.

  Dashboard  {url}
  MQTT       mosquitto_sub -h 127.0.0.1 -p {broker_port} -t 'orsat/#' -v
  Site file  {site_file}

Ctrl-C stops the demo and removes its files.""")


@click.command()
@click.option("--duration", type=NumberRange(low=0), help="Stop after this many seconds.")
@click.option(
    "--scenario", type=click.Choice(list(SCENARIOS)), default="air-starvation", show_default=True
)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, help="The dashboard's; by default any."
)
@json_option
def command(duration: float | None, scenario: str, port: int, as_json: bool) -> None:
    """Run a simulated boiler room, with nothing else installed."""
    interrupted = stop_requested()
    logging.getLogger("orsat").setLevel(logging.ERROR)  # the screen shows the alarms
    boiler = SimulatedBoiler(scenario, speed=1.2)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="orsat-demo-")))
        broker_port = stack.enter_context(embedded_broker())
        inbox = stack.enter_context(subscription(broker_port))
        site = stack.enter_context(simulated_room(boiler, folder, broker_port, port))
        daemon, url = stack.enter_context(running_service(site))
        boiler.restart()  # the steady opening must not pass while a slow machine starts up
        note(
            _INTRODUCTION.fill(
                fuel=boiler.fuel.name,
                scenario=scenario,
                url=url,
                broker_port=broker_port,
                site_file=folder / "site.toml",
            )
        )
        screen = stack.enter_context(closing(Screen(inbox, list(site.analyzers), as_json)))
        end_s = time.monotonic() + (inf if duration is None else duration)
        while not interrupted() and time.monotonic() < end_s:
            daemon.work()
            screen.update()
