"""A line's settings, for the commands that reach an instrument with no site file."""

from collections.abc import Callable
from typing import Any, get_args

import click

from ..config.link import Framing
from ..config.modbus_profile import on_the_wire
from .typed_options import NUMBER


class _WireAddress(click.IntRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            on_the_wire(click.INT.convert(value, param, ctx))
        except ValueError as error:
            self.fail(str(error), param, ctx)
        return super().convert(value, param, ctx)


WIRE_ADDRESS = _WireAddress(0, 0xFFFF)
_OPTIONS = (
    click.option("--baud", type=int, help="The line's speed."),
    click.option("--parity", type=click.Choice(["none", "even", "odd"])),
    click.option("--data-bits", type=int),
    click.option("--stop-bits", type=int),
    click.option("--framing", type=click.Choice(get_args(Framing))),
    click.option("--echo", is_flag=True, default=None, help="The adapter sends each request back."),
    click.option("--timeout", "timeout_s", type=NUMBER, help="Seconds to wait for a reply."),
    click.option("--pause", "pause_s", type=NUMBER, help="Seconds of rest before each request."),
)


def link_options(command: Callable[..., None]) -> Callable[..., None]:
    """Each is passed under its key in `LinkSettings`, as None where it is not given."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
