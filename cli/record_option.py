"""The `--record` option of the commands that talk to instruments."""

from pathlib import Path

import click

record_option = click.option(
    "--record",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Save the traffic on the wire, for a bug report.",
)
